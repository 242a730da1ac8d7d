"""Headless Chromium, driven by its DevTools protocol over a pipe, so that it opens no port."""

import base64
import json
import os
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from support.needs import program
from support.processes import running

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_MISFITS = r"""(() => {
  const found = [], width = document.documentElement.clientWidth;
  for (const box of document.querySelectorAll("body *:not(svg *)")) {
    const {left, right} = box.getBoundingClientRect();
    const scrolls = box.matches(".scrolls") && box.scrollWidth > box.clientWidth;
    if (left < 0 || right > width + 0.5 || scrolls) found.push("overflows: " + box.outerHTML.slice(0, 80));
  }
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
  while (texts.nextNode()) {
    const node = texts.currentNode, chart = node.parentElement.closest("svg")?.getBoundingClientRect();
    for (const word of node.data.matchAll(/[\p{L}\p{N}]+/gu)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const boxes = [...range.getClientRects()];
      if (!chart && new Set(boxes.map(box => box.top)).size > 1) found.push("breaks: " + word[0]);
      if (boxes.some(box => box.left < (chart?.left ?? 0) - 1 || box.right > (chart?.right ?? width) + 1))
        found.push("is cut off: " + word[0]);
    }
  }
  return found;
})()"""


class Browser:
    """One tab. What it reports is the page as it was laid out, after any script has run."""

    def __init__(self, commands, replies):
        self._commands, self._replies, self._unread, self._session = commands, replies, b"", {}
        self._events = []
        tab = self._call("Target.createTarget", url="about:blank")["targetId"]
        self._session = {
            "sessionId": self._call("Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]
        }
        self._call("Page.enable")

    def open(self, url):
        self._events.clear()
        assert "errorText" not in self._call("Page.navigate", url=url)
        while "Page.loadEventFired" not in self._events:
            self._read()
        return self

    def look(self, width=1280, height=720, scheme="light", media="screen"):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self._call("Emulation.setDeviceMetricsOverride", **size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self._call("Emulation.setEmulatedMedia", media=media, features=features)

    def evaluate(self, script):
        result = self._call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def each(self, selector, expression):
        """The value of an expression in `one`, for each element that is selected."""
        return self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(one => {expression})"
        )

    @property
    def text(self):
        return self.evaluate("document.body.textContent")

    @property
    def links(self):
        return self.each("[href], [src]", "one.getAttribute('href') ?? one.getAttribute('src')")

    def misfits(self):
        """Whatever overflows, and each word that is broken or cut off."""
        return self.evaluate(_MISFITS)

    def screenshot(self, path, height=None):
        width, whole = self.evaluate("[innerWidth, document.documentElement.scrollHeight]")
        clip = {"x": 0, "y": 0, "width": width, "height": height or whole, "scale": 1}
        path.write_bytes(
            base64.b64decode(
                self._call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)["data"]
            )
        )

    def _call(self, method, **params):
        self._commands.write(
            json.dumps({"id": 1, "method": method, "params": params, **self._session}).encode() + b"\0"
        )
        while "id" not in (message := self._read()):
            pass
        assert "error" not in message, message
        return message["result"]

    def _read(self):
        while b"\0" not in self._unread:
            more = self._replies.read(1 << 16)
            assert more, "Chromium has ended"
            self._unread += more
        text, _, self._unread = self._unread.partition(b"\0")
        self._events.append((message := json.loads(text)).get("method"))
        return message


@contextmanager
def browser():
    chromium = program("chromium")
    (its_input, commands), (replies, its_output) = os.pipe(), os.pipe()
    # Chromium's helper processes may still write to the profile after it has ended.
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*_OFFLINE, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        # Chromium wants the two pipes as its descriptors 3 and 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*shell, chromium, "--headless", "--hide-scrollbars", "--remote-debugging-pipe", *flags]
        with (
            os.fdopen(commands, "wb", buffering=0) as to_it,
            os.fdopen(replies, "rb", buffering=0) as from_it,
            running(command, stdin=its_input, stdout=its_output),
        ):
            os.close(its_input)
            os.close(its_output)
            yield Browser(to_it, from_it)
