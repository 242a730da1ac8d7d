"""Running the command line as a user does."""

import json
import subprocess
import sys


def bugcast(*arguments, **options):
    command = [sys.executable, "-m", "bugcast", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def bugcast_json(*arguments, **options):
    result = bugcast(*arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
