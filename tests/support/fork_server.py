"""A program that imports bugcast's modules once, and forks a `python -m bugcast` for each request.

It runs none of them, so each fork still finds its plugins as a user's process does.
Each line of its input is a request in JSON, and it answers with a line that holds the new process id.
"""

import gc
import json
import os
import runpy
import sys
import time
from importlib import import_module

MODULES = (
    "babel.dates",
    "bugcast.analysis.replay.backtest",
    "bugcast.api.fits",
    "bugcast.cli.main",
    "bugcast.daemon.agent",
    "bugcast.reading.read",
    "bugcast.sources.http",
    "bugcast.web.app",
    "bugcast_simulator.api",
    "charset_normalizer",
    "numpy.random",
    "rich.progress",
    "uvicorn",
)


def serve():
    """Returns a request in each fork, and None in the server once its input ends.

    A go-between makes the fork and exits, so that the test process adopts the fork and can wait for it.
    """
    for line in sys.stdin:
        reader, writer = os.pipe()
        if not (go_between := os.fork()):
            os.close(reader)
            if pid := os.fork():
                os.write(writer, str(pid).encode())
                os._exit(0)
            os.close(writer)
            return json.loads(line)
        os.close(writer)
        os.waitpid(go_between, 0)
        print(int(os.read(reader, 20)), flush=True)
        os.close(reader)
    return None


def become_bugcast(arguments, cwd, env, stdout, stderr):
    for stream, path in enumerate([os.devnull, stdout, stderr]):
        file = os.open(path, os.O_RDWR | os.O_APPEND)
        os.dup2(file, stream)
        os.close(file)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    time.tzset()
    sys.path.insert(0, cwd)
    sys.argv[1:] = arguments
    runpy.run_module("bugcast", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    for module in MODULES:
        import_module(module)
    gc.freeze()  # Otherwise each fork's collector would visit, and so copy, all of the modules' objects.
    if request := serve():
        become_bugcast(**request)
