"""Running the command line as a user does."""

import json

from support import forks
from support.processes import run_to_end


def bugcast(*arguments, **options):
    command = [*forks.BUGCAST, *map(str, arguments)]
    result = run_to_end(command, start=forks.start, **options)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def bugcast_json(*arguments, **options):
    result = bugcast(*arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
