"""Real git checkouts with dated tags."""

import os
import subprocess

from support.messy import TODAY


def git(folder, *words, day=TODAY):
    environment = {f"GIT_{who}_{key}": value for who in ("AUTHOR", "COMMITTER") for key, value in
                   (("NAME", "test"), ("EMAIL", "test@example.com"), ("DATE", day.isoformat()))}  # fmt: skip
    subprocess.run(
        ["git", "-C", folder, *words], env=os.environ | environment, check=True, capture_output=True
    )


def tagged(folder, days):
    folder.mkdir()
    git(folder, "init")
    for tag, day in days.items():
        git(folder, "commit", "--allow-empty", "--message", tag, day=day)
        git(folder, "tag", tag)
    return folder
