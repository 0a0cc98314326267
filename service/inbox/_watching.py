"""Keeps current the inboxes that somebody is watching, and does nothing for any other.

A write to a game has only that game read again. A change of seats, an ending, or a notice about
the player has their whole inbox read again. Whatever happens during a round waits for the next.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any

import trio
from attrs import Factory, define, evolve

from engines.values import GameId, PlayerId
from service.base import StorageError
from service.inbox._contents import Contents
from service.inbox._reading import PLAYERS_AT_A_TIME, InboxReader
from service.kernel import Context, Topic, Watch, WorkerFailed
from service.notes import INBOX_CHANGED
from service.players import PLAYER_CHANGED, Digest, revoked_among

_ROUND_DUE = Topic[Any]("inbox round")
"""It is never posted: each server delivers its own."""
_PAUSE_SECONDS, _PAUSE_A_GAME = 0.02, 0.0002
"""A pause after each round leaves moves most of the server's time, however busy inboxes are."""
_RESYNCED_AT_A_TIME = 10


class SignedOut(Exception):
    """The sign-in that was watching has ended."""


class InboxWatch:
    def __init__(self, credential: Digest) -> None:
        self.credential = credential
        self._contents: Contents | None = None
        self._signed_out = False
        self._changes = Watch()

    @property
    def has_begun(self) -> bool:
        return self._contents is not None

    async def next(self) -> Contents:
        """Returns the inbox, and from then on waits until it differs. It may be cancelled."""
        await self._changes.changed()
        if self._signed_out or self._contents is None:
            raise SignedOut
        return self._contents

    def show(self, contents: Contents) -> None:
        if contents != self._contents:
            self._contents = contents
            self._changes.wake()

    def sign_out(self) -> None:
        self._signed_out = True
        self._changes.wake()


@define
class _Watched:
    watches: set[InboxWatch] = Factory(set)
    contents: Contents | None = None


class Inboxes:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.reader = InboxReader(context)
        self._watched: dict[PlayerId, _Watched] = {}
        """Those that were read longest ago come first."""
        self._players_in: dict[GameId, set[PlayerId]] = {}
        self._stale: dict[PlayerId, None] = {}
        self._written: set[GameId] = set()
        self._in_a_round = False
        self._listening = ExitStack()
        context.notices.follow(_ROUND_DUE, self._round)

    @contextmanager
    def watch(self, player: PlayerId, credential: Digest) -> Iterator[InboxWatch]:
        if not self._watched:
            self._listen()
        watched, watch = self._watched.setdefault(player, _Watched()), InboxWatch(credential)
        watched.watches.add(watch)
        self._note_players([player])
        try:
            yield watch
        finally:
            watched.watches.remove(watch)
            if not watched.watches:
                self._index(player, watched, None)
                del self._watched[player]
            if not self._watched:
                self._listening.close()

    def _listen(self) -> None:
        context, listen = self._context, self._listening.enter_context
        listen(context.notices.listening(INBOX_CHANGED, self._note_players))
        listen(context.notices.listening(PLAYER_CHANGED, self._note_players))
        listen(context.listening_for_writes(self._note_games))

    def _note_players(self, players: Iterable[PlayerId] | None) -> None:
        watched = self._watched
        if stale := list(watched) if players is None else [p for p in players if p in watched]:
            self._stale.update(dict.fromkeys(stale))
            self._context.notices.deliver(_ROUND_DUE, ())

    def _note_games(self, games: Collection[Any] | None) -> None:
        if games is None:
            # That comes every few seconds, in case a notice was lost. So a few take their turn.
            self._note_players(islice(self._watched, _RESYNCED_AT_A_TIME))
        # An inbox that is being read may turn out to have any game.
        elif written := games if self._in_a_round else self._players_in.keys() & games:
            self._written.update(written)
            self._context.notices.deliver(_ROUND_DUE, ())

    async def _round(self, _: object) -> None:
        written, self._written = self._players_in.keys() & self._written, set()
        players: list[PlayerId] = []
        self._in_a_round = True
        try:
            await self._follow_games(written)
            for player in (players := list(islice(self._stale, PLAYERS_AT_A_TIME))):
                del self._stale[player]
            games_read = len(written) + await self._read_again(players)
        except (StorageError, WorkerFailed) as error:
            self._written |= written
            self._stale.update(dict.fromkeys(players))
            raise StorageError(str(error)) from None
        finally:
            self._in_a_round = False
            if self._stale:
                self._context.notices.deliver(_ROUND_DUE, ())
        await trio.sleep(_PAUSE_SECONDS + games_read * _PAUSE_A_GAME)

    async def _follow_games(self, games: Collection[GameId]) -> None:
        turns = await self.reader.turns(games) if games else {}
        for player in {player for game in games for player in self._players_in.get(game, ())}:
            watched = self._watched[player]
            before = watched.contents
            assert before is not None
            theirs = [game for game in before.listed if game in games]
            if all(
                game in before.turns
                and game in turns
                and turns[game].turn.table == before.turns[game].turn.table
                for game in theirs
            ):
                moved = {game: turns[game] for game in theirs}
                self._show(watched, evolve(before, turns={**before.turns, **moved}))
            else:
                self._stale[player] = None

    async def _read_again(self, players: Collection[PlayerId]) -> int:
        """Returns how many games that took."""
        if not (asked := {p: self._watched[p] for p in players if p in self._watched}):
            return 0
        # A watch that begins from here on has to wait for a read of its own.
        watches = {player: list(watched.watches) for player, watched in asked.items()}
        read = await self.reader.read_many(list(asked))
        in_use = {watch.credential for theirs in watches.values() for watch in theirs}
        revoked = await self.reader.thread.run(partial(revoked_among, digests=in_use))
        for contents in read:
            player, watched = contents.player, asked[contents.player]
            if self._watched.get(player) is watched:
                self._watched[player] = self._watched.pop(player)
                self._index(player, watched, contents)
            for watch in watches[player]:
                if watch.credential in revoked:
                    watch.sign_out()
                else:
                    watch.show(contents)
        return sum(len(contents.listed) for contents in read)

    def _show(self, watched: _Watched, contents: Contents) -> None:
        watched.contents = contents
        for watch in watched.watches:
            if watch.has_begun:
                watch.show(contents)

    def _index(self, player: PlayerId, watched: _Watched, contents: Contents | None) -> None:
        for game in watched.contents.listed if watched.contents else ():
            self._players_in[game].discard(player)
            if not self._players_in[game]:
                del self._players_in[game]
        watched.contents = contents
        for game in contents.listed if contents else ():
            self._players_in.setdefault(game, set()).add(player)
