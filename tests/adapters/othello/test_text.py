from adapters.othello import _text as text
from engines.othello import OTHELLO
from engines.othello.model import BLACK, WHITE, PlaceDisc
from engines.values import Audience
from tests.adapters.othello.oracle import squares_of
from tests.engines.playing import Match
from tests.harness.records import record_lines

NAMES = {WHITE: "ann", BLACK: "bob"}


def test_the_drawing():
    match = Match(OTHELLO)
    match.play(BLACK, PlaceDisc(37))
    assert text.draw(match.view(Audience.WATCHER), NAMES).splitlines() == [
        "  a b c d e f g h",
        "1 . . . . . . . .",
        "2 . . . . . . . .",
        "3 . . . . . . . .",
        "4 . . . O X . . .",
        "5 . . . X X X . .",
        "6 . . . . . . . .",
        "7 . . . . . . . .",
        "8 . . . . . . . .",
        "",
        "X black  bob: 4",
        "O white  ann: 1, to move",
    ]


def test_a_game_without_a_guest_can_be_drawn():
    assert "X black  (empty seat): 2\n" in text.draw(Match(OTHELLO, 1).view(WHITE), {WHITE: "ann"})


def test_the_transcript_is_what_tournaments_record():
    for line in record_lines("othello.tsv")[:20]:
        match, moves = Match(OTHELLO), line.split("\t")[0]
        for square in squares_of(moves):
            match.play(match.game.play.to_move, PlaceDisc(square))
        assert text.transcript(match.events, NAMES) == moves + "\n"
