"""Gathers the refusals of all connections, and stores a bounded number at most once a second.

They are not worth a job, which would be a write for each: a crash may lose the last second's.
"""

from collections.abc import Callable
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import structlog
import trio
from attrs import Factory, define

from engines.values import PlayerId
from service.base import AdjournError, printable, to_datetime
from service.kernel import Context
from service.players import Digest, holders_of_keys
from service.refusals._stored import RefusedMessage, store

Owner = TypeVar("Owner")

PAUSE_SECONDS = 1.0
MOST_EACH = 10
MOST_IN_ALL = 100
_LONGEST_REASON = 400

log = structlog.get_logger()


class Noted(NamedTuple):
    kind: str
    message: bytes
    reason: str
    show: Callable[[bytes], str]
    """It is called only for what is stored, so a flood is never put into words."""


@define
class _Tally:
    at: int
    times: int = 0
    left_out: int = 0


@define
class _Batch(Generic[Owner]):
    """Once it is full, an owner who has nothing in it is still given room for one."""

    tallies: dict[Owner, dict[Noted, _Tally]] = Factory(dict)
    _size: int = 0

    def add(self, owner: Owner, noted: Noted, at: int) -> None:
        if owner not in self.tallies and len(self.tallies) >= MOST_IN_ALL:
            return
        theirs = self.tallies.setdefault(owner, {})
        if noted not in theirs:
            # The first are kept, since the first mistake often causes the rest.
            if len(theirs) >= (MOST_EACH if self._size < MOST_IN_ALL else 1):
                next(reversed(theirs.values())).left_out += 1
                return
            theirs[noted] = _Tally(at)
            self._size += 1
        theirs[noted].times += 1
        theirs[noted].at = at

    def of(self, owner: Owner) -> list[RefusedMessage]:
        return [
            RefusedMessage(
                noted.kind,
                printable(noted.show(noted.message)),
                printable(noted.reason[:_LONGEST_REASON]),
                tally.times,
                tally.left_out,
                to_datetime(tally.at),
            )
            for noted, tally in self.tallies[owner].items()
        ]


class Recorder:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._by_player = _Batch[PlayerId]()
        self._by_key = _Batch[Digest]()
        """Anyone can make up keys, so these have room of their own."""
        self._latest = 0
        self._storing = False

    def now(self) -> int:
        """No two times are the same, so they keep the messages in order."""
        self._latest = max(self._context.clock(), self._latest + 1)
        return self._latest

    def tell(self, player: PlayerId, noted: Noted, at: int) -> None:
        self._by_player.add(player, noted, at)
        self._store_soon()

    def tell_holder(self, key: Digest, noted: Noted, at: int) -> None:
        """The key is looked up later and only its holder is told, so a guesser learns nothing."""
        self._by_key.add(key, noted, at)
        self._store_soon()

    def _store_soon(self) -> None:
        if not (self._storing or self._context.stopping):
            self._storing = True
            self._context.nursery.start_soon(self._store_until_quiet)

    async def _store_until_quiet(self) -> None:
        while self._by_player.tallies or self._by_key.tallies:
            try:
                await self._store()
            except AdjournError as error:
                log.warning("refused messages were not stored", reason=str(error))
            except Exception:
                # An installed game's `show` must not take the server down.
                log.exception("refused messages were not stored")
            await trio.sleep(PAUSE_SECONDS)
        self._storing = False

    async def _store(self) -> None:
        by_player, by_key = self._by_player, self._by_key
        self._by_player, self._by_key = _Batch(), _Batch()
        refused = {player: by_player.of(player) for player in by_player.tallies}
        if by_key.tallies:
            find = partial(holders_of_keys, digests=list(by_key.tallies))
            for key, player in (await self._context.reader.run(find)).items():
                refused.setdefault(player, []).extend(by_key.of(key))
        if refused:
            await self._context.writer.decide(partial(store, refused=refused))
