"""Heavy work is done in other processes, so that it never holds the interpreter lock of play."""

import os
import pickle
import socket
import subprocess
import sys
from collections import defaultdict
from collections.abc import Awaitable, Callable, Hashable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

import structlog
import trio

from service._worker import LENGTH, NICENESS, Reply
from service.base import AdjournError
from service.kernel import _metrics as metrics

T = TypeVar("T")

LONGEST_JOB = 120.0
IDLE_SECONDS = 300.0
_QUICK_SECONDS = 0.05
# A kind of job is judged by its slowest of late, since a slow bot has forced moves too.
_FORGETTING = 0.95
_START = "from service._worker import main; main({})"

log = structlog.get_logger()


class WorkerFailed(AdjournError):
    pass


class Busy(WorkerFailed):
    """The queue is full. Nothing was done."""


class Workers:
    """A pool with a bounded queue. Processes start when they are needed, and end when idle.

    Jobs of one kind, and all slow kinds together, take at most `processes` of them. There is one
    more, so that a quick job never waits for a slow one. With none, jobs run in `threads`.
    """

    def __init__(
        self,
        name: str,
        processes: int,
        queue: int,
        threads: trio.CapacityLimiter,
        niceness: int = NICENESS,
        longest: float | None = None,
    ) -> None:
        self._niceness, self._longest = niceness, longest
        share = processes or threads.total_tokens
        self._name, self._queue, self._threads = name, queue, threads
        self._only_threads = not processes
        self._all, self._slow = trio.CapacityLimiter(share + 1), trio.CapacityLimiter(share)
        self._of_kind = defaultdict[Hashable, trio.CapacityLimiter](
            lambda: trio.CapacityLimiter(share)
        )
        self._seconds = defaultdict[Hashable, float](float)
        self._jobs = defaultdict[Hashable, int](int)
        self._processes: set[_Process] = set()
        self._idle: list[_Process] = []
        self._stopped = False

    async def run(
        self,
        job: Callable[[], T],
        kind: Hashable,
        otherwise: Callable[[], Awaitable[T]] | None = None,
    ) -> T:
        """Return or raise what the job does. It must be safe to run twice.

        A job that cannot be pickled, or that a worker cannot import, runs in a thread, or
        `otherwise` does. Once begun, it cannot be cancelled. Raises WorkerFailed.
        """
        if self._jobs[kind] >= self._queue:
            raise self.refusal()
        self._jobs[kind] += 1
        try:
            with metrics.JOBS.labels(self._name).track_inprogress():
                if (reply := await self._run_elsewhere(job, kind)) is None:
                    in_thread = partial(trio.to_thread.run_sync, job, limiter=self._threads)
                    return await (otherwise or in_thread)()
        finally:
            self._jobs[kind] -= 1
        if reply.raised is not None:
            if not issubclass(reply.raised.type, AdjournError):
                log.error("a job failed in a worker", place=reply.raised.place)
            raise reply.raised.rebuild()
        return cast(T, reply.value)

    def refusal(self) -> Busy:
        metrics.JOBS_REFUSED.labels(self._name).inc()
        return Busy("the server is too busy for that; try again in a moment")

    async def serve(self) -> None:
        """Ends processes that have been idle for long, and all of them when it is cancelled."""
        try:
            while True:
                await trio.sleep(IDLE_SECONDS / 4)
                while self._idle and self._idle[0].used < trio.current_time() - IDLE_SECONDS:
                    await self._end(self._idle.pop(0))
        finally:
            self.stop()
            while self._idle:
                await self._end(self._idle.pop())

    def stop(self) -> None:
        self._stopped = True
        for process in self._processes:
            process.kill()

    async def _run_elsewhere(self, job: Callable[[], object], kind: Hashable) -> Reply | None:
        if self._only_threads:
            return None
        try:
            pickled = pickle.dumps(job)
        except (pickle.PicklingError, AttributeError, TypeError):
            return None
        async with (
            self._of_kind[kind],
            self._slow if self._seconds[kind] > _QUICK_SECONDS else nullcontext(),
            self._all,
        ):
            try:
                reply = await self._attempt(pickled)
            except trio.BrokenResourceError:
                # It may have been killed while it was idle.
                try:
                    reply = await self._attempt(pickled, afresh=True)
                except trio.BrokenResourceError:
                    raise WorkerFailed("a worker process died") from None
            if reply is not None:
                self._seconds[kind] = max(reply.seconds, self._seconds[kind] * _FORGETTING)
            return reply

    async def _attempt(self, pickled: bytes, afresh: bool = False) -> Reply | None:
        await trio.lowlevel.checkpoint_if_cancelled()
        if self._stopped:
            raise WorkerFailed("the server is stopping")
        with trio.move_on_after(longest := self._longest or LONGEST_JOB, shield=True):
            try:
                reuse = self._idle and not afresh
                process = self._idle.pop() if reuse else await _start(self._niceness)
            except OSError as error:
                log.warning("cannot start a worker process", reason=error.strerror)
                return None
            self._processes.add(process)
            try:
                reply = None if self._stopped else await process.ask(pickled)
            except BaseException:
                await self._end(process)
                raise
            if self._stopped:
                await self._end(process)
            else:
                self._idle.append(process)
            return reply
        raise WorkerFailed(f"a job took more than {longest:.0f} seconds")

    async def _end(self, process: "_Process") -> None:
        self._processes.discard(process)
        await process.end()


class _Process:
    def __init__(self, child: trio.Process, stream: trio.SocketStream) -> None:
        self.kill = child.kill
        self.used = trio.current_time()
        self._child, self._stream = child, stream

    async def ask(self, pickled: bytes) -> Reply | None:
        await self._stream.send_all(LENGTH.pack(len(pickled)) + pickled)
        reply = await self._receive(*LENGTH.unpack(await self._receive(LENGTH.size)))
        self.used = trio.current_time()
        return cast(Reply | None, pickle.loads(reply))

    async def end(self) -> None:
        self.kill()
        self._stream.socket.close()
        with trio.CancelScope(shield=True):
            await self._child.wait()

    async def _receive(self, size: int) -> bytearray:
        received = bytearray()
        while len(received) < size:
            if not (more := await self._stream.receive_some(size - len(received))):
                raise trio.BrokenResourceError
            received += more
        return received


def _environment() -> dict[str, str]:
    """A worker can import what we can."""
    folders = (str(Path(each).absolute()) for each in sys.path)
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


async def _start(niceness: int) -> _Process:
    ours, theirs = socket.socketpair()
    with ours, theirs:
        child = await trio.lowlevel.open_process(
            (sys.executable, "-P", "-c", _START.format(niceness)),
            stdin=theirs,
            stdout=subprocess.DEVNULL,
            env=_environment(),
            # Ctrl-C is for the server.
            process_group=0,
        )
        return _Process(child, trio.SocketStream(trio.socket.socket(fileno=ours.detach())))
