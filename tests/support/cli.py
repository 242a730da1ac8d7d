"""Running the command line as a user does."""

import json
import sys

from support.processes import run_to_end


def bugcast(*arguments, **options):
    command = [sys.executable, "-m", "bugcast", *map(str, arguments)]
    result = run_to_end(command, **options)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def bugcast_json(*arguments, **options):
    result = bugcast(*arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
