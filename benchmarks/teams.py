"""Which real projects share their habits, and so must be left out of a learning together."""

FOLDS = 8
LAST_LOOK = frozenset({"derby", "storm", "ww", "lang", "mantis", "bugzilla", "bitbucket", "github-jest"})
"""No choice of a model or of its signs has seen the scores of these teams."""
_FAMILIES = ("eclipse", "jira", "bitbucket", "bugzilla", "mantis")


def team_of(project: str) -> str:
    family = project.split("-")[0]
    return family if family in _FAMILIES else project.removesuffix("js")
