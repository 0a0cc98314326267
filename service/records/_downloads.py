"""Joins pages into a download, for a server or for a command."""

from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from tempfile import SpooledTemporaryFile

import structlog
import trio

from service.base import Address, subscriber, within
from service.games import HostedGame
from service.kernel import Busy, Database, QueryRunner
from service.records._pages import Page, RecordsRequest, read_page
from service.records._zip import ZipWriter
from service.settings import Limits

BUSY_SECONDS = 45.0
"""A download that has begun waits this long for a busy server. Proxies tend to allow a minute."""
_PAUSE_SECONDS = 0.5
_DIRECTORY_IN_MEMORY = 2**20

log = structlog.get_logger()


class Downloads:
    """The downloads of one server. A slow reader holds a place here, and nothing else."""

    def __init__(self, queries: QueryRunner, limits: Limits) -> None:
        self._queries, self._limits = queries, limits
        self._running = Counter[str]()

    async def send(
        self,
        hosted: Mapping[str, HostedGame],
        request: RecordsRequest,
        address: Address,
        write: Callable[[bytes], Awaitable[None]],
    ) -> None:
        """A bad search raises BadQuery, and a lack of room Busy, before anything is written."""

        async def ask(cursor: str | None) -> Page:
            return await self._queries.ask(_unchanged, read_page, hosted, request, cursor)

        with self._place(address), _packing(request) as pack:
            page = await ask(None)
            while True:
                for reason in page.unreadable:
                    log.warning("a download lacks a game's moves", reason=reason)
                for piece in pack(page):
                    await write(piece)
                if page.next is None:
                    return
                page = await _when_there_is_time(partial(ask, page.next))

    @contextmanager
    def _place(self, address: Address) -> Iterator[None]:
        most, who = self._limits.downloads, subscriber(address)
        if self._running.total() >= most:
            raise Busy(f"the server is sending all {most} downloads that it may; try again shortly")
        if self._running[who] * 2 >= most and not within(address, self._limits.trusted):
            raise Busy("your address has all the downloads that it may have; let one finish first")
        self._running[who] += 1
        try:
            yield
        finally:
            self._running -= Counter([who])


def write_records(
    database: Database,
    hosted: Mapping[str, HostedGame],
    request: RecordsRequest,
    write: Callable[[bytes], object],
    warn: Callable[[str], object],
) -> None:
    """`warn` is told of each game whose moves cannot be read. Raises BadQuery."""
    cursor = None
    with _packing(request) as pack:
        while True:
            page = database.read(partial(read_page, hosted=hosted, request=request, cursor=cursor))
            for reason in page.unreadable:
                warn(reason)
            for piece in pack(page):
                write(piece)
            if (cursor := page.next) is None:
                return


@contextmanager
def _packing(request: RecordsRequest) -> Iterator[Callable[[Page], Iterator[bytes]]]:
    """Yields what turns each page into one or more pieces of the file."""
    with SpooledTemporaryFile(_DIRECTORY_IN_MEMORY) as directory:
        archive = ZipWriter(directory)

        def pack(page: Page) -> Iterator[bytes]:
            yield page.data + b"".join(map(archive.add, page.members))
            if request.zipped and page.next is None:
                yield from archive.finish()

        yield pack


async def _when_there_is_time(ask: Callable[[], Awaitable[Page]]) -> Page:
    """A server that is behind with its moves refuses queries, and the download gives way."""
    deadline = trio.current_time() + BUSY_SECONDS
    while True:
        try:
            return await ask()
        except Busy:
            if trio.current_time() >= deadline:
                raise
        await trio.sleep(_PAUSE_SECONDS)


def _unchanged(page: Page) -> Page:
    return page
