"""A seeded tracker with several releases, duplicates, tasks and loose ends, whose release 2.4 has faded."""

import csv
import random
from datetime import UTC, datetime, timedelta

TODAY = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=1)
COLUMNS = {
    "key": "Issue key",
    "type": "Issue Type",
    "status": "Status",
    "resolution": "Resolution",
    "severity": "Severity",
    "priority": "Priority",
    "labels": "Labels",
    "created": "Created",
    "closed": "Resolved",
    "found": "Affects Version/s",
    "aimed": "Fix Version/s",
    "title": "Summary",
}
MARKS = {"severity": "Blocker", "priority": "Highest", "labels": "blocker"}


def issue(ago, life=None, **facts):
    """It was created so many days before TODAY, and is open unless its life is over by then."""
    created = TODAY - timedelta(days=ago)
    usual = {"type": "Bug", "status": "Open", "severity": "Major", "priority": "Medium", "found": "2.4"}
    if life is not None and life <= ago:
        usual |= {"status": "Closed", "resolution": "Fixed", "closed": created + timedelta(days=life)}
    return usual | {"created": created} | facts


def messy_issues(seed, mark="severity", days=150, life=3, blockers=0.05):
    chance, issues = random.Random(seed), []
    for found, ages in (
        ("2.4", [days - chance.expovariate(1 / 25) for _ in range(200)]),
        ("2.3", [chance.uniform(0, 300) for _ in range(120)]),
        ("", [chance.uniform(30, 300) for _ in range(10)]),
    ):
        for ago in (ago for ago in ages if ago > 0):
            one = issue(
                ago, chance.expovariate(1 / life), found=found, severity=chance.choice(["Major", "Minor"])
            )
            if chance.random() < blockers:
                one[mark] = MARKS[mark]
            if chance.random() < 0.1:
                one["type"] = "Task"
            if chance.random() < 0.1 and "closed" in one:
                one["resolution"] = "Duplicate"
            issues.append(one)
    return [*issues, issue(0, found="2.3")]


def write_issues(path, issues, columns=COLUMNS):
    """The file is replaced in one step, as an agent may be watching it."""
    with (draft := path.with_suffix(".draft")).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns.values())
        for at, one in enumerate(issues):
            cells = ({"key": f"A-{at}"} | one).get
            writer.writerow([cells(name, "") for name in columns])
    return draft.replace(path)
