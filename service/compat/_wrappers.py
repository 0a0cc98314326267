"""The released names of mechanisms that have gone, each over what replaced it."""

from collections.abc import Collection, Iterable, Sequence
from random import SystemRandom
from typing import Any, TypeVar

import trio
from attrs import frozen
from sqlalchemy import Connection, bindparam, select, update

from engines.table import Table
from engines.values import GameId, PlayerId, Seat, Version
from service.compat import _table as table
from service.feed._owed import WEBHOOK
from service.feed._turn_notices import follow
from service.games._game import LiveGame
from service.games._jobs import flag_if_out_of_time
from service.games._leaving import leave_some_games
from service.games._log import GameAppend, SlowTurn
from service.games._presence import SeatPresence, arriving, forgetting
from service.games._registry import LiveGames
from service.games._summaries import TABLE_CODEC, TABLE_TAGS, Summary
from service.games._tables import presences, seats
from service.kernel import (
    LIVE_STREAM,
    Context,
    Database,
    NoExport,
    Transaction,
    Work,
    declared_tables,
    jobs,
)
from service.kernel._notices import as_payload
from service.kernel._streams import project
from service.kernel._tables import notices
from service.lobby._lobby import Lobby
from service.lobby._lookups import _LOBBIES, HeldSeat, _with_seats
from service.moderation._erasure import erase_records
from service.players import Quotas, Realm, players

T = TypeVar("T")

MOVED = table.MOVED
DERIVED = "search_name"
PROJECTIONS = tuple(each.table for each in declared_tables() if each.export is NoExport.PROJECTION)

webhook_senders = (
    select(jobs.c.key.label("webhook_id"), jobs.c.server_id)
    .where(jobs.c.kind.startswith(WEBHOOK.of("").name), jobs.c.server_id.is_not(None))
    .subquery("webhook_senders")
)


class ReleasedAppend(GameAppend):
    def __init__(
        self,
        game_id: GameId,
        after: Version,
        encoded: Sequence[tuple[str, int, str]],
        at: int,
        summary: Summary | None,
        after_at: int | None = None,
        slow_turn: SlowTurn | None = None,
    ) -> None:
        known = summary or slow_turn
        super().__init__(
            id=game_id,
            after=after,
            encoded=encoded,
            at=at,
            after_at=after_at,
            events=[
                TABLE_CODEC.decode(*each) for each in encoded if summary and each[0] in TABLE_TAGS
            ],
            state=summary,
            table=known.table if known else Table(),
            slow_turn=slow_turn,
        )


@frozen
class Facilities:
    context: Context
    tables: LiveGames
    lobby: Lobby
    quotas: Quotas


@frozen
class BotTurn:
    """A bot's turn is now a job, and no longer among a table's scheduled actions."""

    seconds: float
    version: Version


class Deadlines:
    def __init__(self, context: Context, tables: LiveGames, kinds: frozenset[str]) -> None:
        self._context = context

    async def enforce(self) -> None:
        """Deadlines are jobs, which the service runs by itself."""
        await self._context.jobs.wake()
        await trio.sleep_forever()


async def enforce_clock(table: LiveGame) -> None:
    if table.stopwatch.running and not table.stopwatch.left():
        await table.commit(lambda game: flag_if_out_of_time(table, game))


async def send_to_all(context: Context, feed: Any) -> None:
    """Webhooks are jobs, which the service runs by itself."""
    await context.jobs.wake()
    await trio.sleep_forever()


async def follow_notices(self: object) -> None:
    """The one loop of notices does what this loop did."""
    await trio.sleep_forever()


def note_news(self: LiveGames, games: Collection[GameId] | None) -> None:
    self.context.notices.deliver(LIVE_STREAM, games)


async def database_answers(self: Any) -> bool:
    return bool(await self.storage.answers(self.context.reader))


def install() -> None:
    """Importing `service` has done it."""


def released_projections(*arguments: Any) -> None:
    project(*arguments)


def post_notice(connection: Connection) -> None:
    """A number with no notice under it tells every server that anything may have changed."""
    connection.execute(update(notices).values(revision=notices.c.revision + 1))


def with_notice(database: Database, work: Work[T]) -> T:
    def noticed(connection: Connection) -> T:
        result = work(connection)
        post_notice(connection)
        return result

    return database.write(noticed)


def forget(database: Database, connection: Connection, player: PlayerId) -> int:
    erase_records(player, connection)
    return sum(iter(lambda: leave_some_games({}, SystemRandom(), player, connection), 0))


def erased_players(connection: Connection) -> set[PlayerId]:
    return set(connection.scalars(select(players.c.id).filter_by(realm=Realm.ERASED.value)))


def compose(sender: str, games: Collection[GameId]) -> str:
    return as_payload(sender, games)


def sender_of(webhook: str, connection: Connection) -> int | None:
    sender = select(webhook_senders.c.server_id).filter_by(webhook_id=webhook)
    server: int | None = connection.scalar(sender)
    return server


def volunteer(database: Database, webhook: str, server: int, connection: Connection) -> None:
    free = update(jobs).filter_by(kind=WEBHOOK.of(webhook).name, server_id=None)
    connection.execute(free.values(server_id=server))


def record_turn_notices(connection: Connection, appends: Sequence[GameAppend]) -> None:
    follow(Transaction.of(connection).database, connection, appends)


def rows_of(appends: Iterable[GameAppend]) -> list[tuple[object, ...]]:
    return [
        (append.id, version, *event, append.at)
        for append in appends
        for version, event in enumerate(append.encoded, append.after + 1)
    ]


def store_arrival(
    database: Database, game: GameId, seat: Seat, presence: SeatPresence, connection: Connection
) -> None:
    arriving(database, game, seat, presence)(connection)


def store_return(
    database: Database,
    game: GameId,
    seen: Version,
    seat: Seat,
    presence: SeatPresence,
    connection: Connection,
) -> None:
    arriving(database, game, seat, presence, seen)(connection)


def forget_presence(game: GameId, presence: SeatPresence, connection: Connection) -> None:
    forgetting(game, presence)(connection)


_QUEUE = _with_seats(_LOBBIES).where(
    presences.c.left_at.is_(None)
    | (presences.c.left_at > bindparam("since"))
    | (seats.c.player_id == bindparam("player"))
)


def queue(connection: Connection, kind: str, player: PlayerId, since: int) -> list[HeldSeat]:
    """The seats at those tables, less those of others who are known to have left before `since`."""
    rows = connection.execute(_QUEUE, {"kind": kind, "player": player, "since": since})
    return [HeldSeat(*row) for row in rows]
