"""The database loses the end of a game that a server still has in memory."""

import pytest

from service.kernel import LIVE_STREAM
from tests.clients import othello
from tests.clients.othello import WIPE_OUT, Othello, move
from tests.faults.test_postgres import placements, rejoin
from tests.harness.commands import is_sound
from tests.harness.stored import sql

LAST_TWO = (
    "version >= (SELECT min(version) FROM"
    " (SELECT version FROM events WHERE type LIKE '%placed' ORDER BY version DESC LIMIT 2) AS last)"
)


@pytest.fixture
def players(server):
    black, white = othello.pair(server)
    othello.play(black, white, WIPE_OUT[:4])
    return black, white


def check_that_it_goes_on(server, game, logged, played):
    assert placements(server.db) == played
    assert "the log has lost events" in [entry["event"] for entry in logged]
    othello.play(*rejoin(server, game), WIPE_OUT[played:])
    assert is_sound(server.db)


@pytest.mark.parametrize(
    ("loss", "played"),
    [("DELETE FROM events", 2), ("UPDATE events SET at = at + 1", 4)],
    ids=["gone", "written again by another server"],
)
def test_no_move_is_stored_after_them(server, players, logged, loss, played):
    black, white = players
    sql(server.db, f"{loss} WHERE {LAST_TWO}")
    black.write(move(WIPE_OUT[4]))
    assert black.rest() == white.rest() == []
    check_that_it_goes_on(server, white.game, logged, played)


def test_reading_the_news_notices_it_before_anyone_moves(server, players, logged):
    black, white = players
    sql(server.db, f"DELETE FROM events WHERE {LAST_TWO}")
    server.call(server.service.context.notices.deliver, LIVE_STREAM, None)
    assert black.rest() == white.rest() == []
    check_that_it_goes_on(server, white.game, logged, 2)


def test_whoever_comes_back_first_gets_the_game_from_the_log(serve, postgres_db):
    black, white = othello.pair(server := serve(postgres_db))
    othello.play(black, white, WIPE_OUT[:4])
    black.close()
    server.settle()
    sql(postgres_db, f"DELETE FROM events WHERE {LAST_TWO}")
    black = Othello(server, 2)
    black.join(white.game)
    white.rest()
    assert black.ask(move(WIPE_OUT[2]))[0] == othello.OK
