"""The cube, the Crawford rule, and offers to resign."""

import pytest

from engines import referee
from engines._codec import to_json
from engines.backgammon import BACKGAMMON, offers
from engines.backgammon.drafting import preview
from engines.backgammon.model import (
    BLACK,
    WHITE,
    AcceptResignation,
    Cube,
    DeclineResignation,
    Double,
    Doubled,
    Drop,
    MoveCheckers,
    OfferResignation,
    Options,
    SetBegan,
    SetWon,
    Take,
    Throw,
)
from engines.backgammon.view import describe, legal
from engines.values import NOT_YOUR_TURN, Audience, Refusal
from tests.engines.backgammon.positions import OPENING, match_at, position, take_turn
from tests.engines.backgammon.recorded import recorded_matches
from tests.engines.playing import Match, check_contract

OFFERS = [Double(), *map(OfferResignation, range(-1, 5))]
ANSWERS = [Take(), Drop(), AcceptResignation(), DeclineResignation()]


def opened(start=OPENING, move="8/5 6/5", **how):
    """White has played 3-1, and black is to throw."""
    match = match_at(start, cube=True, **how)
    take_turn(match, (3, 1), move)
    return match


def concede(match, loser, points):
    if match.game.play.turn != loser:
        take_turn(match, (3, 1), "8/5 6/5")
    match.play(loser, OfferResignation(points))
    return match.play(1 - loser, AcceptResignation())


def test_every_recorded_match_replays_to_its_score():
    crawford_sets = doubles = 0
    for record, match in recorded_matches():
        results = [(game["winner"], game["points"]) for game in record["games"]]
        assert [(e.seat, e.points) for e in match.events if isinstance(e, SetWon)] == results
        for placing in match.table.ending.placings:
            assert placing.score == sum(won for seat, won in results if seat == placing.seat)
        assert match.table.ending.winners == (results[-1][0],)
        state = BACKGAMMON.initial
        for event in match.events:
            state = BACKGAMMON.evolve(state, event)
            crawford_sets += isinstance(event, SetBegan) and state.crawford
            doubles += isinstance(event, Doubled)
    assert (len(recorded_matches()), doubles, crawford_sets) == (50, 219, 29)


def test_without_the_option_there_is_no_cube_and_no_offer():
    match = match_at()
    take_turn(match, (3, 1), "8/5 6/5")
    assert {match.decide(BLACK, offer) for offer in OFFERS} == {offers.NO_CUBE}
    assert {match.decide(BLACK, answer) for answer in ANSWERS} == {offers.NOTHING_TO_ANSWER}
    assert (match.view(BLACK).cube, legal(match.view(BLACK))) == (None, [Throw()])


def test_the_taker_owns_the_cube_and_alone_may_redouble():
    match = opened()
    match.play(BLACK, Double())
    assert match.game.play.turn == WHITE
    assert match.decide(BLACK, Throw()) == NOT_YOUR_TURN
    assert match.decide(WHITE, Throw()) == match.decide(WHITE, Double()) == offers.ANSWER_THE_DOUBLE
    match.play(WHITE, Take())
    shown = to_json(match.view(Audience.WATCHER))
    assert (shown["cube"], shown["crawford"]) == ({"value": 2, "owner": WHITE}, False)
    assert match.decide(BLACK, Double()) == offers.NOT_YOUR_CUBE
    take_turn(match, (3, 1), "8/5 6/5")
    match.play(WHITE, Double())
    assert match.play(BLACK, Drop())[1] == SetWon(WHITE, 2, stake=2)
    assert (match.game.play.score, match.game.play.cube) == ((2, 0), Cube(1, None))


def test_a_double_comes_after_the_opening_move_and_before_the_throw():
    assert match_at(cube=True).decide(WHITE, Double()) == offers.OPENING_THROW
    match = opened()
    assert match.decide(WHITE, Double()) == NOT_YOUR_TURN
    match.play(BLACK, Throw())
    assert match.decide(BLACK, Double()) == offers.DOUBLE_FIRST


def test_a_cube_that_already_wins_the_match_is_dead():
    match = opened(points=2)
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    take_turn(match, (3, 1), "8/5 6/5")
    assert match.decide(WHITE, Double()) == offers.DEAD_CUBE


def test_the_cube_multiplies_a_gammon():
    match = opened(position({1: 3}, other={13: 15}), "1/off 1/off", points=9)
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    take_turn(match, (2, 1), "13/10")
    won = take_turn(match, (2, 1), "1/off")[1]
    assert describe(won, {WHITE: "ann"}) == "ann wins the game with a gammon, for 4 points."


def test_there_is_one_crawford_set():
    match = match_at(cube=True, points=4)
    concede(match, BLACK, 3)
    take_turn(match, (3, 1), "8/5 6/5")
    assert match.view(BLACK).crawford and match.decide(BLACK, Double()) == offers.CRAWFORD
    for _ in range(2):
        concede(match, WHITE, 1)
        take_turn(match, (3, 1), "8/5 6/5")
        assert not match.view(BLACK).crawford and Double() in legal(match.view(BLACK))


@pytest.mark.parametrize("points", [1, 2, 3])
def test_a_resignation_is_multiplied_by_the_cube(points):
    match = opened(points=7)
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    assert concede(match, BLACK, points)[1] == SetWon(WHITE, 2 * points, stake=2)


def test_after_a_declined_resignation_the_throw_stands():
    match = match_at(cube=True)
    match.rng.dice += [3, 1]
    match.play(WHITE, Throw())
    match.play(WHITE, OfferResignation(1))
    move = MoveCheckers(((8, 5), (6, 5)))
    assert match.decide(BLACK, move) == offers.ANSWER_THE_RESIGNATION
    assert isinstance(preview(match.view(BLACK), move), Refusal)
    match.play(BLACK, DeclineResignation())
    match.play(WHITE, move)


def test_offers_to_resign_must_rise_within_a_turn_and_run_out_within_a_set():
    match = match_at(cube=True)
    for turn in ([1, 2], [1]):
        for points in turn:
            match.play(WHITE, OfferResignation(points))
            match.play(BLACK, DeclineResignation())
            assert match.decide(WHITE, OfferResignation(points)) in (
                offers.OFFER_MORE,
                offers.NO_MORE_OFFERS,
            )
        take_turn(match, (2, 1), "13/10")
        take_turn(match, (2, 1), "13/10")
    assert match.decide(WHITE, OfferResignation(3)) == offers.NO_MORE_OFFERS
    take_turn(match, (2, 1), "13/10")
    concede(match, BLACK, 1)
    match.play(WHITE, OfferResignation(1))


def test_leaving_withdraws_an_offer():
    match = opened()
    match.play(BLACK, Double())
    match.leave(BLACK)
    assert (match.table.ending.winners, match.view(WHITE).doubled) == ((WHITE,), False)


@pytest.mark.parametrize("seed", range(4))
def test_what_is_listed_is_what_is_allowed_and_only_the_seat_on_turn_can_act(seed):
    match = Match(BACKGAMMON, options=Options(15, cube=True), seed=seed)
    while not match.table.over:
        for seat in (WHITE, BLACK):
            listed = preview(match.view(seat), None).continuations
            assert bool(listed) == (seat == match.game.play.turn)
            for command in (Throw(), *OFFERS, *ANSWERS):
                decision = referee.play(BACKGAMMON, match.game, seat, command, match.rng)
                allowed = not isinstance(decision, Refusal)
                assert allowed == (command in listed) == (command in legal(match.view(seat)))
        match.step()
    check_contract(match)
