"""Leaving, in every game."""

import pytest

from engines import referee
from engines.rummy import RUMMY
from engines.rummy.model import Begin
from engines.table import Exit, Status
from tests.engines.playing import Match, check_contract
from tests.harness.stored import RULES


@pytest.mark.parametrize("kind", RULES)
@pytest.mark.parametrize("exit", Exit)
@pytest.mark.parametrize("steps", [0, 1, 8])
def test_whatever_leaving_leads_to_verifies_and_rebuilds(kind, exit, steps):
    match = Match(RULES[kind], RULES[kind].max_seats)
    for _ in range(steps):
        match.step()
    while not match.table.over:
        match.leave(match.table.remaining[0], exit)
    check_contract(match)


def test_bots_do_not_play_on_without_people():
    match = Match(RUMMY, 1)
    for _ in range(3):
        match.sit(bot=True)
    match.play(0, Begin())
    match.leave(0)
    assert match.table.status is Status.ABANDONED


def test_a_win_that_the_score_does_not_explain_is_told_as_a_forfeit():
    match = Match(RULES["othello"])
    finished = match.leave(0)[-1]
    assert referee.describe(match.rules, finished, ["Ann", "Bob"]) == "Bob wins."
