"""Starting processes that are sure to end, and finding those that a test left behind."""

import ctypes
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

STOP_SECONDS = 20
"""How long a process may take to end once it has been told to, on a busy machine too."""
_PR_SET_CHILD_SUBREAPER = 36
_shared_servers = set()


def stop(process, stop_signal=signal.SIGTERM):
    """Signals a Popen and waits for it. One that does not end in time is killed, and that is an error."""
    process.send_signal(stop_signal)
    try:
        process.wait(STOP_SECONDS)
    except BaseException:
        _abort(process)
        raise


@contextmanager
def running(command, stop_signal=signal.SIGTERM, **popen):
    """A Popen that is stopped when the block ends. Popen's own `with` would wait for it without a limit."""
    process = subprocess.Popen(command, **popen)
    try:
        yield process
    finally:
        stop(process, stop_signal)


def run_to_end(command, timeout=None, start=subprocess.Popen, **popen):
    """Like `subprocess.run` with its output captured as text.

    The output goes to files, because a pipe has no end for as long as any grandchild holds it open.
    """
    with TemporaryDirectory() as folder:
        output, errors = Path(folder, "output"), Path(folder, "errors")
        with output.open("a") as stdout, errors.open("a") as stderr:
            process = start(command, stdout=stdout, stderr=stderr, **popen)
        try:
            process.wait(timeout)
        except BaseException:
            _abort(process)
            print(errors.read_text(), file=sys.stderr)
            raise
        return subprocess.CompletedProcess(
            command, process.returncode, output.read_text(), errors.read_text()
        )


def _abort(process):
    """Kills a Popen, but first sends the signal on which Python and Go programs print their stacks."""
    process.send_signal(signal.SIGABRT)
    with suppress(subprocess.TimeoutExpired):
        process.wait(5)
    process.kill()


def share_between_tests(process):
    """Lets a Popen and its descendants outlive the test during which it happened to start."""
    _shared_servers.add(psutil.Process(process.pid))


def adopt_orphans():
    """Makes Linux hand a descendant whose parent dies to this process, where it can still be found."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def children():
    return set(psutil.Process().children())


def end_leftovers(spared=frozenset(), grace_seconds=0):
    """Kills the descendants that do not end within the grace, and returns their command lines.

    The children in `spared` and the shared servers are left alone, and so are their descendants.
    """
    deadline, killed = time.monotonic() + grace_seconds, {}
    # The children of a process that has ended are adopted, so a later round finds them.
    while left := children() - spared - _shared_servers:
        if time.monotonic() >= deadline:
            for process in left:
                killed |= _kill_family(process)
        psutil.wait_procs(left, timeout=0.05)
    return list(killed.values())


def end_everything():
    _shared_servers.clear()
    end_leftovers()


def _kill_family(parent):
    """The command lines of the processes that were killed, by process id."""
    family, killed = [parent], {}
    with suppress(psutil.NoSuchProcess):
        family += parent.children(recursive=True)
    for process in family:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                killed[process.pid] = " ".join(process.cmdline())
                process.kill()
    return killed
