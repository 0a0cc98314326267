from adapters.backgammon import _text as text
from engines.backgammon import BACKGAMMON
from engines.backgammon.model import (
    BLACK,
    WHITE,
    AcceptResignation,
    Double,
    OfferResignation,
    Take,
    Throw,
)
from engines.values import Audience
from tests.engines.backgammon.positions import match_at, position, take_turn
from tests.engines.playing import Match

NAMES = {WHITE: "ann", BLACK: "bob"}


def test_the_drawing():
    match = match_at(position({25: 1, 13: 2, 6: 7}, other={24: 2, 1: 1}))
    match.rng.dice += [3, 1]
    match.play(WHITE, Throw())
    assert text.draw(match.view(Audience.WATCHER), NAMES).splitlines() == [
        "| 13 14 15 16 17 18 | 19 20 21 22 23 24 |",
        "|  O                |                 X |",
        "|  O                |                   |",
        *["|                   |                   |"] * 4,
        "|                   |  7                |",
        "|                   |  O                |",
        "|                   |  O                |",
        "|                   |  O              X |",
        "|                   |  O              X |",
        "| 12 11 10  9  8  7 |  6  5  4  3  2  1 |",
        "",
        "O white  ann: 0 of 5, bar 1, off 5, pips 93, to play 3-1",
        "X black  bob: 0 of 5, bar 0, off 12, pips 49",
    ]


def test_a_lobby_can_be_drawn():
    assert "(empty seat)" in text.draw(Match(BACKGAMMON, 1).view(WHITE), {WHITE: "ann"})


def test_the_drawing_shows_the_cube_and_what_is_to_be_answered():
    match = match_at(cube=True, points=3)
    take_turn(match, (3, 1), "8/5 6/5")
    for seat, command, *expected in [
        (BLACK, Double(), "pips 163, to take or drop", "Cube 1, in the middle"),
        (WHITE, Take(), "pips 167, to throw", "Cube 2, owned by ann"),
        (BLACK, OfferResignation(1), "to accept or decline a resigned single"),
        (WHITE, AcceptResignation(), "Crawford game: no doubling"),
    ]:
        match.play(seat, command)
        drawing = text.draw(match.view(Audience.WATCHER), NAMES)
        assert all(words in drawing for words in expected)
