"""Signals: how a server and the long commands come to an end."""

import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import structlog
import trio

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
STOP_SECONDS = 8.0
"""It counts from the drain, and is less than the ten seconds that Docker waits before it kills."""

log = structlog.get_logger()


class Stop:
    """A request to stop the server, which no database can hold up for long."""

    def __init__(self) -> None:
        self.asked, self._repeated = trio.Event(), trio.Event()
        self._deadline = threading.Timer(0, _give_up)

    async def drain(self, seconds: float) -> None:
        """A second signal cuts it short."""
        self._give_up_after(seconds + STOP_SECONDS)
        with trio.move_on_after(seconds):
            await self._repeated.wait()
        self._give_up_after(STOP_SECONDS)

    async def _listen(self, signals: AsyncIterator[int]) -> None:
        await anext(signals)
        # Already here, since the server may be stuck in starting.
        self._give_up_after(STOP_SECONDS)
        self.asked.set()
        await anext(signals)
        self._repeated.set()

    def _give_up_after(self, seconds: float) -> None:
        self._deadline.cancel()
        self._deadline = threading.Timer(seconds, _give_up)
        self._deadline.daemon = True
        self._deadline.start()


@asynccontextmanager
async def heeding_signals() -> AsyncIterator[Stop]:
    stop = Stop()
    with trio.open_signal_receiver(*STOP_SIGNALS) as signals:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(stop._listen, signals)
            try:
                yield stop
            finally:
                nursery.cancel_scope.cancel()
                stop._deadline.cancel()


def _give_up() -> None:
    """This is as safe as a crash: nobody has heard of a commit that has not returned."""
    log.error("stopping without waiting for the database any longer")
    os._exit(0)


@contextmanager
def cleaning_up_on_signals() -> Iterator[None]:
    """SIGTERM and a lost terminal unwind the block, as Ctrl-C does."""
    numbers = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) is signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        numbers = []

    def leave(number: int, _: object) -> None:
        for each in numbers:
            signal.signal(each, signal.SIG_IGN)
        sys.exit(128 + number)

    def leave_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised while a finalizer runs."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            number: int = signal.SIGINT
        elif isinstance(lost.exc_value, SystemExit) and isinstance(lost.exc_value.code, int):
            signal.signal(number := lost.exc_value.code - 128, leave)
        else:
            report(lost)
            return
        threading.Timer(0.01, signal.pthread_kill, (threading.get_ident(), number)).start()

    report, sys.unraisablehook = sys.unraisablehook, leave_again
    for number in numbers:
        signal.signal(number, leave)
    try:
        yield
    finally:
        sys.unraisablehook = report
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
