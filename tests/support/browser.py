"""Headless Chromium."""

import os
import subprocess
from html.parser import HTMLParser
from tempfile import TemporaryDirectory

from support.needs import program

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
        with TemporaryDirectory() as profile:
            flags = [*_OFFLINE, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
            command = [program("chromium"), "--headless", *flags, "--dump-dom", url]
            self.feed(subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data
