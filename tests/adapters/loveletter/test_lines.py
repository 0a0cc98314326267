import pytest
from attrs import evolve

from adapters.loveletter import _text as text
from adapters.loveletter._lines import Dialect
from adapters.loveletter._wire import NOT_IN_NAMES, without_separators
from engines import referee
from engines.loveletter import LOVE_LETTER
from engines.loveletter.cards import DECK, Role
from engines.loveletter.model import CardDrawn, PlayCard
from engines.values import Audience
from tests.engines.loveletter.games import all_ready, dealt, twins

NAMES = dict(enumerate(["Ann", "Bob", "Cy", "Di"]))
SPEC, ORIGINAL = Dialect(original=False), Dialect(original=True)


def told(match, play, seat, dialect=SPEC):
    """What a seat hears when seat 0 plays, with each CARD cut down to its code."""
    game, lines = match.game, []
    for event in match.decide(0, play):
        game = referee.evolve(LOVE_LETTER, game, event)
        seen = referee.reveal(LOVE_LETTER, event, seat)
        lines += dialect.for_event(seen, LOVE_LETTER.view(game, seat), NAMES)
    return [line[:9] if line.startswith("CARD:") else line for line in lines]


@pytest.mark.parametrize(
    ("play", "bobs", "effect", "then"),
    [
        (
            PlayCard(10, (1,), Role.KING),
            60,
            "Guard to guess Bob is king, it is right and Bob is defeated.",
            "DEFEATED:1",
        ),
        (PlayCard(10, (1,), Role.KING), 21, "Guard to guess Bob is king, it is wrong.", "TURN:1"),
        (PlayCard(20, (1,)), 21, "Priest to see card of Bob", "TURN:1"),
        (
            PlayCard(30, (1,)),
            21,
            "Baron to compare strength with Bob. Bob is defeated.",
            "DEFEATED:1",
        ),
        (
            PlayCard(30, (1,)),
            80,
            "Baron to compare strength with Bob. Ann is defeated.",
            "DEFEATED:0",
        ),
        (
            PlayCard(30, (1,)),
            40,
            "Baron to compare strength with Bob. Nobody is defeated.",
            "TURN:1",
        ),
        (PlayCard(40), 21, "Handmaiden, Ann can not be affect until next turn.", "IMMUNE:0"),
        (
            PlayCard(50, (1,)),
            21,
            "Prince to discard priest of Bob and Bob draw new card.",
            "TURN:1",
        ),
        (
            PlayCard(50, (1,)),
            80,
            "Prince to discard princess of Bob. The card is Princess, Bob is defeated.",
            "DEFEATED:1",
        ),
        (PlayCard(60, (1, 2)), 21, "King to exchange cards of Bob and Cy.", "TURN:1"),
        (PlayCard(70), 21, "Countess.", "TURN:1"),
        (PlayCard(80), 21, "Princess, Ann is defeated.", "DEFEATED:0"),
    ],
)
def test_the_response_and_effect_of_each_card(play, bobs, effect, then):
    match, for_all = dealt((play.card, 41), bobs, 14, 13), [f"EFFECT:Ann uses {effect}", then]
    for dialect, nothing in ((SPEC, ""), (ORIGINAL, "none")):
        response = "1-priest" if play.card == 20 else nothing
        assert told(match, play, 0, dialect)[:3] == [f"RESPONSE:{response}", *for_all]
        assert told(match, play, 3, dialect)[:2] == for_all


def test_no_valid_target():
    lines = told(dealt((60, 10), 20), PlayCard(60), 0)
    assert lines == ["RESPONSE:", "EFFECT:Ann uses King, but there is no valid target.", "TURN:1"]


@pytest.mark.parametrize(
    ("play", "card"), [(PlayCard(50, (2,)), "CARD:7_70"), (PlayCard(60, (1, 2)), "CARD:2_20")]
)
def test_a_replaced_hand(play, card):
    match = dealt((play.card, 10), 20, 30, then=[70])
    assert told(match, play, 2)[1:] == [card, "TURN:1"]
    assert told(match, play, 2, ORIGINAL)[1:] == ["DISC:", card, "TURN:1"]


def test_a_showdown_and_the_end_of_a_round():
    match = dealt((40, 41), 70)
    match.game = evolve(match.game, play=evolve(match.game.play, deck=()))
    assert told(match, PlayCard(40), 0)[3:7] == [
        "STRENGTH:0-4+1-7",
        "WINNER:1-1-countess",
        "USRCODE:Ann-0-1-0+Bob-1-1-1",
        "TURN:1",
    ]
    assert told(match, PlayCard(40), 0, ORIGINAL)[3:7] == [
        "STRENGTH:0-4&1-7",
        "WINNER:1",
        "DISC:",
        "USRCODE:Ann-0-1-0&Bob-1-1-1",
    ]


def test_free_text_has_nothing_that_the_authors_client_splits_on():
    view = dealt((10, 20), 30).view(0)
    cards = [ORIGINAL.for_event(CardDrawn(0, card), view, NAMES)[0] for card in DECK]
    assert all(line.count("-") == 3 for line in cards)
    for line in (*cards, ORIGINAL.effect("this/that: the other")):
        assert line.count(":") == 1 and "/" not in line


def test_names_from_elsewhere_cannot_break_a_list():
    names = without_separators({0: "a-b+c_d:e&f/g", 1: "Zoë B."})
    assert not set(names[0]) & set(NOT_IN_NAMES) and names[1] == "Zoë B."


def lines_sent(dialect, match, seat):
    """Live, and on rejoining after each event."""
    game, lines = referee.unopened(LOVE_LETTER), []
    for event in match.events:
        game = referee.evolve(LOVE_LETTER, game, event)
        view = LOVE_LETTER.view(game, seat)
        lines += dialect.for_event(referee.reveal(LOVE_LETTER, event, seat), view, NAMES)
        lines += [dialect.players(view, NAMES), *dialect.position(view)]
    return lines


def test_twin_games_send_a_seat_the_same_lines():
    for seed in range(100, 160):
        one, other, seat = twins(seed)
        for dialect in (SPEC, ORIGINAL):
            assert lines_sent(dialect, one, seat) == lines_sent(dialect, other, seat)


def test_the_drawing_for_a_terminal():
    assert text.draw(all_ready(1).view(0), NAMES).startswith("In the lobby\n\nAnn (0, ready)")
    match = dealt((40, 10), 20, then=[30])
    match.play(0, PlayCard(40))
    assert text.draw(match.view(0), NAMES).splitlines() == [
        "Round 1, to 3; 11 cards in the deck",
        "",
        "Ann (0, immune)",
        "  hand      Guard",
        "  discards  Handmaiden",
        "Bob (0, to move)",
        "  hand      ?, ?",
        "  discards  -",
    ]
    assert "Priest, Baron" in text.draw(match.view(Audience.HINDSIGHT), NAMES)
