"""Games that are played in memory and then stored, which is quicker than over a port."""

from functools import cache

import attrs

from engines import referee
from engines.rummy import RUMMY
from engines.table import Seated
from service.base import _wall_clock as wall_clock
from service.games import GameAppend, HostedGame, StoredEvent
from service.games._summaries import summarise
from service.kernel import append_events
from service.kernel._databases._opening import open_for_serving
from service.players import players
from service.players._sign_ins import open_session
from tests.engines.playing import Match


def rummy_match(target, seed=0):
    """Between two bots. A usual game is to 500."""
    match = Match(RUMMY, 2, options=RUMMY.options(target=target), seed=seed)
    match.play_out({0, 1})
    return match


@cache
def rummy_of_length(events):
    """It is still running, since nobody can reach its target."""
    match = Match(RUMMY, 2)
    match.events[1] = attrs.evolve(match.events[1], options=RUMMY.options(target=10**7))
    match.game = referee.replay(RUMMY, match.events)
    while len(match.events) < events:
        match.step({0, 1})
    return match


def sign_in_as(database, player):
    return database.write(lambda db: open_session(db, player, None, wall_clock.now()))


def store_matches(db, matches):
    """Each under its id."""
    now, seated = wall_clock.now(), set()
    with open_for_serving(db) as database, database.writing() as connection:
        for game_id, match in matches.items():
            codec = HostedGame(match.rules).codec
            encoded = [(event.tag, event.revision, codec.encode(event)) for event in match.events]
            now += 1
            state = summarise(StoredEvent(game_id, n, *e, now) for n, e in enumerate(encoded, 1))
            append = GameAppend(
                id=game_id, after=0, encoded=encoded, at=now, state=state, table=state.table
            )
            new = {event.player for event in match.events if isinstance(event, Seated)} - seated
            rows = [(id, "name", f"p{id}", f"p{id}", f"p{id}", False, now, False) for id in new]
            database.insert_many(connection, players, rows)
            append_events(connection, [append])
            seated |= new
    return db
