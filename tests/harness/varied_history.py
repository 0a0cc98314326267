"""A database with each thing that a record must show, or must hide."""

from functools import cache

from engines.othello import OTHELLO
from engines.othello.model import BLACK, WHITE, DiscPlaced, PlaceDisc
from engines.table import Exit, Opened, Seated
from engines.values import TakeBack
from tests.engines.playing import Match
from tests.fixtures.stored_games import DUMPS, _restore
from tests.harness import templates
from tests.harness.long_games import store_matches
from tests.harness.othello_games import square
from tests.harness.stored import sql

WITH_A_PASS, RESIGNED, OUT_OF_TIME, TAKEN_BACK, PRIVATE = range(11, 16)
AWKWARD_NAME = '=Zoë], "B[a1];)'


def varied_history(db):
    """It has the latest release's stored games, and the Othello games named above."""

    def make():
        store_matches(_restore(db, DUMPS[-1]) or db, _matches())
        black = _matches()[RESIGNED].table.seats[BLACK].player
        sql(db, "UPDATE players SET name = :name WHERE id = :id", name=AWKWARD_NAME, id=black)

    return templates.fill(db, "varied", make)


@cache
def _matches():
    def passes(match):
        match.play_out()
        return any(isinstance(e, DiscPlaced) and e.next == e.seat for e in match.events)

    matches = {WITH_A_PASS: next(filter(passes, (Match(OTHELLO, seed=n) for n in range(99))))}
    for game, seat, exit in (
        (RESIGNED, WHITE, Exit.RESIGNED),
        (OUT_OF_TIME, BLACK, Exit.OUT_OF_TIME),
    ):
        matches[game] = match = Match(OTHELLO)
        _play(match, "f5", "d6")
        match.leave(seat, exit)
    matches[TAKEN_BACK] = match = Match(OTHELLO, 0)
    match.sit(bot=True)
    match.sit()
    _play(match, "f5", "d6", "c3", "d3")
    match.play(BLACK, TakeBack())
    match.play(BLACK, TakeBack())
    _play(match, "e6", "f4")
    match.leave(BLACK)
    matches[PRIVATE] = match = Match(OTHELLO, 0)
    match.events = [Opened("othello", private=True), Seated(WHITE, 101)]
    return matches


def _play(match, *squares):
    for name in squares:
        match.play(match.game.play.to_move, PlaceDisc(square(name)))
