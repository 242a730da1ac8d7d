"""The agent's log."""

import json
import logging
from datetime import UTC, datetime


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        return json.dumps(
            {"time": time, "level": record.levelname.lower(), "message": super().format(record)}
        )


def start_logging(level_name: str, as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if as_json else logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    # Libraries stay at warnings or above: their chatter holds URLs, and so perhaps secrets.
    level = logging.getLevelNamesMapping()[level_name]
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler])
    logging.getLogger("bugcast").setLevel(level)
    logging.captureWarnings(True)
