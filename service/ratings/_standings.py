"""Stores each player's record and rating in each kind of game."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, select

from engines.values import GameId, PlayerId
from service.games import Summary, counted
from service.kernel import Database
from service.ratings import _ladder as ladder
from service.ratings import _runs as runs
from service.ratings._calendar import month_of, year_of
from service.ratings._ledger import Ledger
from service.ratings._skill import GAMES_TO_ESTABLISH, display
from service.ratings._tables import period_standings, standings

_IDS = bindparam("ids", expanding=True, type_=standings.c.player_id.type)
_STANDINGS = select(standings).where(
    standings.c.player_id.in_(_IDS), standings.c.kind == bindparam("kind")
)
_PERIODS = select(period_standings).where(
    period_standings.c.player_id.in_(_IDS),
    period_standings.c.kind == bindparam("kind"),
    period_standings.c.period.in_(bindparam("periods", expanding=True)),
)
_KIND, _RATING, _GAMES, _HOURS = map(
    standings.c.keys().index, ("kind", "rating", "games", "latest_hours")
)


def record(
    database: Database, connection: Connection, summaries: Sequence[Summary], after: int = 0
) -> dict[GameId, int]:
    """Counts rated games, in this order. Returns the time at which each is to be logged as ending.

    All of those times are later than `after`.
    """
    by_kind, ended = defaultdict(list), {}
    for summary in summaries:
        by_kind[summary.table.kind].append(summary)
    moves: ladder.Moves = Counter()
    for kind, games in sorted(by_kind.items()):
        players = {seat.player for game in games for seat in game.table.seats.values()}
        ledger = _load(connection, kind, players)
        before = ledger.rows_of(players)
        for game in games:
            places = [(p, it.rank, it.result.value) for p, it in counted(game.table).items()]
            at = ledger.count(game.id, max(game.times.ended or 0, after + 1), places)
            ended[game.id] = at
            if len(places) == 1:
                moves.update(runs.record(database, connection, game, at))
        for table, rows in (changes := ledger.changes()).items():
            same = set(before[table])
            database.replace_rows(connection, table, [row for row in rows if row not in same])
        changed = {row[0] for row in changes[standings]}
        moves.update(rungs(changes[standings]))
        moves.subtract(rungs(row for row in before[standings] if row[0] in changed))
    ladder.record(database, connection, moves)
    return ended


def rungs(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[str, int]]:
    """Yields where these standings are counted.

    One of a game for one has no ratings, and so no hours.
    """
    for row in rows:
        if row[_HOURS] != "[]":
            yield row[_KIND], (rung := display(row[_RATING]))
            if row[_GAMES] >= GAMES_TO_ESTABLISH:
                yield ladder.of_established(row[_KIND]), rung


def _load(connection: Connection, kind: str, players: Iterable[PlayerId]) -> Ledger:
    ledger, asked = Ledger(kind), {"kind": kind, "ids": list(players)}
    stored, periods = connection.execute(_STANDINGS, asked).all(), defaultdict(list)
    if months := {month_of(row.last_at) for row in stored if row.latest_hours != "[]"}:
        asked["periods"] = [*months, *set(map(year_of, months))]
        for row in connection.execute(_PERIODS, asked):
            periods[row.player_id].append(row)
    for row in stored:
        ledger.load(row, periods[row.player_id])
    return ledger
