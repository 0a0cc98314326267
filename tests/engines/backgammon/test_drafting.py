from functools import reduce

import pytest

from engines.backgammon import board
from engines.backgammon.drafting import preview
from engines.backgammon.model import BLACK, WHITE, MoveCheckers, Throw, by_seat, facing
from engines.backgammon.refereeing import ILLEGAL, resolve
from engines.backgammon.view import View
from engines.values import Audience
from tests.engines.backgammon.positions import OPENING, match_at, position, scattered


def view_of(start, dice, seat=WHITE):
    return View(seat, 5, (0, 0), by_seat(start, seat), seat, dice, None, False)


def finished_drafts(view):
    """A position that was reached before with as many hops is not explored again."""
    drafts, seen = [None], set()
    while drafts:
        shown = preview(view, draft := drafts.pop())
        assert shown.complete != bool(shown.continuations), "a dead end"
        if shown.complete:
            yield draft, facing(shown.view.sides, view.seat)
        elif (key := (shown.view.sides, draft and len(draft.hops))) not in seen:
            seen.add(key)
            drafts += shown.continuations


def test_every_draft_can_be_completed_and_together_they_are_the_legal_plays():
    cases = [(OPENING, (6, 1)), (position({6: 1}), (6, 1)), (position({6: 1}, blots=[5]), (6, 1))]
    for number, (start, dice) in enumerate([*cases, *map(scattered, range(250))]):
        if len(plays := board.legal_plays(start, dice)) > 60:
            continue
        drafts = dict(finished_drafts(view_of(start, dice, (WHITE, BLACK)[number % 2])))
        assert set(drafts.values()) == set(plays)
        for draft, shown in drafts.items():
            assert reduce(board.after, resolve(start, dice, draft.hops), start) == shown


def test_a_step_that_would_strand_the_other_die_is_not_offered():
    view = view_of(position({24: 1, 8: 1}, blocks=[18, 2]), (6, 4))
    assert preview(view, None).continuations == [MoveCheckers(((24, 20),))]
    assert preview(view, MoveCheckers(((8, 4),))) == ILLEGAL


def test_the_throw_is_a_whole_draft():
    view = match_at().view(WHITE)
    assert [draft for draft, _ in finished_drafts(view)] == [Throw()]
    assert preview(view, MoveCheckers(((8, 5),))) == ILLEGAL
    assert preview(view_of(OPENING, (3, 1)), Throw()) == ILLEGAL


@pytest.mark.parametrize("viewer", [BLACK, Audience.WATCHER])
def test_only_the_mover_can_draft(viewer):
    view = match_at().view(viewer)
    assert not preview(view, None).continuations
    assert preview(view, Throw()) == ILLEGAL
