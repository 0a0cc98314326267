"""Finished games put straight into a database, as table events alone."""

from itertools import count

from sqlalchemy import select

from engines import table as tables
from engines.table import Effort, Finished, Opened, Placing, Result, Seated, Started, Table
from service.base import _wall_clock as wall_clock
from service.base._wall_clock import SECOND
from service.games import GameAppend, Summary
from service.games._summaries import TABLE_CODEC, Times
from service.kernel import append_events
from service.players import Realm, players
from service.players._records import create_player

DAY = 86_400 * SECOND

_game_ids = count(1000)


def player_id(connection, name):
    found = connection.scalar(select(players.c.id).where(players.c.identifier == name))
    return found or create_player(connection, Realm.NAME, name, name, 0).id


def finished_game(connection, kind, scores, *, days_ago=0.0, bot=None, days_long=0):
    """`scores` is by name. A game for one is lost if its score is 0.

    Only the projections know of `days_long`.
    """
    events = [Opened(kind)]
    for seat, name in enumerate(scores):
        events.append(Seated(seat, player_id(connection, name), name == bot))
    table = Table()
    for event in [*events, Started()]:
        table = tables.evolve_table(table, event)
    ending = tables.finish(table, dict(enumerate(scores.values())))
    if len(scores) == 1:
        (points,) = scores.values()
        placing = Placing(0, Result.WIN if points else Result.LOSS, 1, points)
        ending = Finished((placing,), Effort(points, 3, {"length": 4}, "1"))
    game, at = next(_game_ids), wall_clock.now() - int(days_ago * DAY)
    encoded = [(e.tag, e.revision, TABLE_CODEC.encode(e)) for e in (*events, Started(), ending)]
    opened = at - days_long * DAY
    summary = Summary(game, tables.evolve_table(table, ending), Times(opened, opened, at))
    return GameAppend(id=game, after=0, encoded=encoded, at=at, state=summary, table=summary.table)


def store(database, connection, appends):
    append_events(connection, appends)


def add_results(database, kind, *games, **how):
    """Returns their ids."""
    with database.writing() as connection:
        appends = [finished_game(connection, kind, scores, **how) for scores in games]
        for append in appends:
            store(database, connection, [append])
    return [append.id for append in appends]
