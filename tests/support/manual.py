"""The examples in the manual. Run this on a page to renew the output that it shows, at the same length."""

import re
import shlex
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from support import processes
from support.cli import bugcast

_EXAMPLE = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def write_files(page, folder):
    """Writes each block that follows a file's name."""
    for name, content in re.findall(r"^`([\w.]+)`\n\n```\w+\n(.*?)```", page, re.DOTALL | re.MULTILINE):
        (folder / name).write_text(content)


def run_line(line, folder):
    words = shlex.split(line, comments=True)
    if words[0] == "bugcast":
        return bugcast(*words[1:], cwd=folder)
    return processes.run_to_end(["sh", "-c", line], cwd=folder)


def with_real_output(page, folder):
    def renewed(example):
        shown = example[2].removesuffix("...\n").count("\n")
        lines = run_line(example[1], folder).stdout.splitlines(keepends=True)
        return "".join([f"$ {example[1]}\n", *lines[:shown], "...\n" * (len(lines) > shown)])

    write_files(page, folder)
    return _EXAMPLE.sub(renewed, page)


if __name__ == "__main__":
    processes.adopt_orphans()
    with TemporaryDirectory() as scratch:
        path = Path(sys.argv[1])
        path.write_text(with_real_output(path.read_text(), Path(scratch)))
    processes.end_everything()
