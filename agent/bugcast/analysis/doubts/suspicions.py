"""All the doubts about a stream."""

from bugcast.analysis.doubts.arrivals import arrival_suspicions
from bugcast.analysis.doubts.doubt import Suspicion
from bugcast.analysis.doubts.escapes import escape_suspicions
from bugcast.analysis.doubts.silence import silence_suspicions
from bugcast.analysis.doubts.standings import standing_suspicions
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.policy import Policy


def suspicions_of(outlook: Outlook, policy: Policy) -> list[Suspicion]:
    return [
        *arrival_suspicions(outlook, policy.horizon),
        *standing_suspicions(outlook, policy),
        *escape_suspicions(outlook),
        *silence_suspicions(outlook, policy.horizon),
    ]
