"""Looks into a server's database."""

from collections import defaultdict

from sqlalchemy import text

from adapters._registry import GAMES
from engines._game_codec import EventCodec
from service.games import _log as log
from service.games._summaries import decode, kind_of
from service.kernel._databases._opening import open_existing

RULES = {game.kind: game.rules for game in GAMES}
CODECS = {kind: EventCodec(rules) for kind, rules in RULES.items()}


def sql(db, statement, **values):
    with open_existing(db) as database:
        reads = statement.lstrip().upper().startswith("SELECT")
        with database.reading() if reads else database.writing() as connection:
            result = connection.execute(text(statement), values)
            return [tuple(row) for row in result] if result.returns_rows else None


def decoded(connection, game_id):
    rows = log.read_game(connection, game_id)
    return [decode(CODECS[kind_of(rows[0])], row) for row in rows]


def events_of(db, game_id):
    with open_existing(db) as database, database.reading() as connection:
        return decoded(connection, game_id)


def statuses(db):
    return [status for (status,) in sql(db, "SELECT status FROM games ORDER BY opened_at")]


def games_by_player(db, identifiers):
    """For each identifier, its seat and the events of each of its games, oldest first."""
    found = defaultdict(list)
    theirs = text(
        "SELECT game_id, seat FROM seats JOIN players ON players.id = player_id"
        " WHERE realm IN ('number', 'address', 'name') AND identifier = :who ORDER BY opened_at"
    )
    with open_existing(db) as database, database.reading() as connection:
        for who in identifiers:
            for game_id, seat in connection.execute(theirs, {"who": who}).all():
                found[who].append((seat, decoded(connection, game_id)))
    return found
