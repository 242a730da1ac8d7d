"""Headless Chromium."""

import os
from html.parser import HTMLParser
from tempfile import TemporaryDirectory

from support.needs import program
from support.processes import run_to_end

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Page(HTMLParser):
    """A page as the browser understood it, after any script has run."""

    def __init__(self, url):
        super().__init__()
        self.text, self.tags, self.links = "", [], []
        # Chromium's helper processes may still write to the profile after it has ended.
        with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
            flags = [*_OFFLINE, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
            command = [program("chromium"), "--headless", *flags, "--dump-dom", url]
            result = run_to_end(command, timeout=120)
        assert result.returncode == 0, result.stderr
        self.feed(result.stdout)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data
