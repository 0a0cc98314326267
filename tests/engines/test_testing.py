"""The test kit passes our games, and finds each fault that is planted in them."""

from unittest.mock import patch

import attrs
import pytest

from engines import Audience, Refusal, Result, finish
from engines.backgammon import BACKGAMMON
from engines.loveletter import LOVE_LETTER
from engines.loveletter.model import CardDrawn, HandReplaced, RoundBegan
from engines.mastermind import MASTERMIND
from engines.mastermind.model import CodeSet
from engines.othello import OTHELLO
from engines.rummy import RUMMY
from engines.rummy.model import Dealt, Drew
from engines.testing import _shrinking, check_game


def fault_in(rules, shortening=0, **how):
    """To shorten a story costs far more than to find it."""
    with (
        patch.object(_shrinking, "_MOST_STEPS", shortening),
        pytest.raises(AssertionError) as raised,
    ):
        check_game(rules, **how)
    return str(raised.value)


@pytest.fixture
def goofspiel(with_goofspiel):
    return with_goofspiel[-1].rules


@pytest.mark.parametrize(
    ("rules", "options"),
    [
        (OTHELLO, {}),
        (MASTERMIND, {}),
        (RUMMY, {"target": 1}),
        (LOVE_LETTER, {"rules": "printed"}),
        (LOVE_LETTER, {"rules": "protocol"}),
        (BACKGAMMON, {"points": 2, "cube": True}),
    ],
    ids=lambda each: getattr(each, "kind", ""),
)
def test_our_games_pass(rules, options, long):
    check_game(rules, games=60 if long else 3, options=rules.options(**options))


def test_the_guides_game_passes(goofspiel):
    check_game(goofspiel)


@pytest.mark.parametrize(
    ("rules", "leaked"),
    [
        (MASTERMIND, CodeSet),
        (RUMMY, Dealt),
        (RUMMY, Drew),
        (LOVE_LETTER, RoundBegan),
        (LOVE_LETTER, CardDrawn),
        (LOVE_LETTER, HandReplaced),
    ],
    ids=lambda each: getattr(each, "kind", None),
)
def test_one_event_that_is_handed_out_whole_is_a_leak(rules, leaked):
    def reveal(event, viewer):
        return event if isinstance(event, leaked) else rules.reveal(event, viewer)

    fault = fault_in(attrs.evolve(rules, reveal=reveal))
    assert "`reveal` leaks" in fault and leaked.__name__ in fault


@pytest.mark.parametrize("rules", [RUMMY, LOVE_LETTER], ids=lambda rules: rules.kind)
def test_a_view_that_shows_a_watcher_a_hand_is_a_leak(rules):
    def view(game, viewer):
        shown = rules.view(game, 0 if viewer is Audience.WATCHER and game.table.started else viewer)
        return attrs.evolve(shown, seat=None) if viewer is Audience.WATCHER else shown

    assert "a view leaks" in fault_in(attrs.evolve(rules, view=view))


def tells_the_bid(rules):
    def decide(game, seat, command, rng):
        decision = rules.decide(game, seat, command, rng)
        return Refusal(f"{game.play.bids}") if isinstance(decision, Refusal) else decision

    return {"decide": decide}


def shows_the_bid(rules):
    return {"view": lambda g, viewer: attrs.evolve(rules.view(g, viewer), bids=g.play.bids)}


def takes_any_card(rules):
    def decide(game, seat, command, rng):
        sealed = rules.events[2](seat, command.card)
        return [sealed] if not game.play.bids else rules.decide(game, seat, command, rng)

    return {"decide": decide}


def refuses_a_three(rules):
    return {
        "decide": lambda g, s, c, r: Refusal("No.") if c.card == 3 else rules.decide(g, s, c, r)
    }


def keeps_a_secret_count(rules):
    count = iter(range(10**9))
    return {"evolve": lambda s, e: attrs.evolve(rules.evolve(s, e), cards=next(count))}


def lets_the_leaver_win(rules):
    def on_departure(game, seat, rng):
        ending = finish(game.table, {})
        placings = tuple(attrs.evolve(each, result=Result.WIN) for each in ending.placings)
        return [attrs.evolve(ending, placings=placings)]

    return {"on_departure": on_departure}


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (lambda rules: {"reveal": lambda event, viewer: event}, "`reveal` leaks"),
        (shows_the_bid, "a view leaks a sealed move"),
        (tells_the_bid, "a refusal leaks"),
        (takes_any_card, "not legal is accepted"),
        (refuses_a_three, "ought to be accepted is refused"),
        (keeps_a_secret_count, "replaying the log gives another state"),
        (lets_the_leaver_win, "wins by leaving"),
        (lambda rules: {"on_departure": lambda *_: []}, "after a departure"),
        (lambda rules: {"events": rules.events[:-1]}, "missing from `events`"),
        (lambda rules: {"commands": []}, "does not survive JSON"),
        (lambda rules: {"turn": lambda state: 0}, "`turn` names a seat that has no move"),
        (lambda rules: {"describe": lambda event, names: names[9]}, "the rules raise KeyError"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_planted_fault_is_named(goofspiel, plant, words):
    assert words in fault_in(attrs.evolve(goofspiel, **plant(goofspiel)))


def test_an_event_that_json_changes_is_found(goofspiel):
    on_open = lambda options, rng: [goofspiel.events[0](True)]  # noqa: E731
    assert "an event does not survive JSON" in fault_in(attrs.evolve(goofspiel, on_open=on_open))


def test_a_game_that_does_not_end_is_found():
    assert "not over after 20 steps" in fault_in(OTHELLO, max_steps=20)


def test_the_error_has_the_seed_and_a_shortened_story():
    def decide(game, seat, command, rng):
        assert getattr(command, "square", None) != 9
        return OTHELLO.decide(game, seat, command, rng)

    faults = [fault_in(attrs.evolve(OTHELLO, decide=decide), steps, seed=5) for steps in (0, 300)]
    assert faults[1].startswith("Othello, seed 5: the rules raise AssertionError")
    first, shortened = (each.partition("story found:\n")[2].splitlines() for each in faults)
    assert len(shortened) < len(first) and "square=9" in shortened[-1]
