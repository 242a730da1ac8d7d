"""A base for stand-ins that refuse whatever their tracker's specification does not have."""

from email.utils import format_datetime

from support.server import Answer
from support.trackers import Tracker


class RefusedError(Exception):
    pass


def require(condition, message):
    if not condition:
        raise RefusedError(message)


def only(given, *known):
    require(set(given) <= set(known), f"unknown: {sorted(set(given) - set(known))}")


class StrictTracker(Tracker):
    calendar_paths = ()
    """How the paths of the requests for release dates end."""

    def __init__(self):
        super().__init__()

    def is_for_calendar(self, request):
        return request.path.endswith(self.calendar_paths)

    def issue_requests(self):
        return [request for request in self.requests if not self.is_for_calendar(request)]

    def calendar_requests(self):
        return [request for request in self.requests if self.is_for_calendar(request)]

    def answer(self, request):
        try:
            answer = self.serve(request)
        except RefusedError as error:
            answer = Answer(400, {"message": str(error), "errors": [{"message": str(error)}]})
        answer.headers["Date"] = format_datetime(self.now, usegmt=True)
        return answer
