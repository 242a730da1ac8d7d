"""An HTTP server that costs little while nobody asks."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import uvicorn


class RestingServer(uvicorn.Server):
    """uvicorn wakes ten times a second to see whether it should stop. This one is told."""

    _wake: Callable[[], object] | None = None

    async def main_loop(self) -> None:
        stopped = asyncio.Event()
        self._wake = partial(asyncio.get_running_loop().call_soon_threadsafe, stopped.set)
        while not await self.on_tick(0):  # It renews the Date header.
            with suppress(TimeoutError):
                await asyncio.wait_for(stopped.wait(), 1)

    def stop(self) -> None:
        """At once, from any thread: nothing is left to wait for, and an idle TLS connection would linger."""
        self.should_exit = self.force_exit = True
        if self._wake:
            with suppress(RuntimeError):  # The loop has ended already.
                self._wake()
