"""How many discs each move gave away."""

from math import tanh

from engines._judgement import Analyst, Judgement, mark_for
from engines.othello._solver import Solver
from engines.othello.board import playable, square_name
from engines.othello.model import WHITE, DiscPlaced, PlaceDisc, State
from engines.values import Event, plural

EXACT_FROM = 16
"""With this many empty squares or fewer, the search goes to the end of the game."""
DEPTH = 5
"""Before that, it looks this many moves ahead."""
_MARKS = {True: (4, 8, 16), False: (6, 12, 20)}
"""The marks are keyed by whether the loss is exact. An estimate must be larger to be believed."""
_CLEAR_LEAD = 24


def judge(state: State, event: Event) -> Judgement | None:
    if not isinstance(event, DiscPlaced):
        return None
    own, other = state.discs[event.seat], state.discs[1 - event.seat]
    empty = 64 - (own | other).bit_count()
    exact = empty <= EXACT_FROM
    solver, depth = Solver(), empty if exact else DEPTH
    value = solver.value_of(own, other, event.square, depth)
    # An estimate is not good to the fraction of a disc.
    best, most = solver.better(own, other, value + 0.5, depth) or (event.square, value)
    loss = round(most - value)
    if not exact and abs(value) < 64:
        # A search flatters the side that is to move where it stops, and so the graph would zigzag.
        value = (value + solver.value_of(own, other, event.square, depth - 1)) / 2
    for_white = round(value if event.seat == WHITE else -value)
    forced = playable(own, other).bit_count() == 1
    about = "" if exact else "about "
    if loss:
        verdict = f"loses {about}{plural(loss, 'disc')}: {square_name(best)} was best"
    else:
        verdict = "is the only move" if forced else "is best" if exact else "looks best"
    leader = "White" if for_white > 0 else "Black"
    if exact:
        outcome = f"{leader} wins by {abs(for_white)}" if for_white else "it is a draw"
        outlook = f"With perfect play {outcome}"
    else:
        outlook = f"{leader} is about {abs(for_white)} ahead" if for_white else "The game is level"
    return Judgement(
        seat=event.seat,
        played=PlaceDisc(event.square),
        best=PlaceDisc(best if loss else event.square),
        loss=loss,
        mark=mark_for(loss, _MARKS[exact]),
        forced=forced,
        exact=exact,
        value=for_white,
        lead=round(tanh(for_white / _CLEAR_LEAD), 3),
        text=f"{square_name(event.square)} {verdict}. {outlook}.",
    )


ANALYST = Analyst(judge=judge, unit="discs", rate_unit="discs a move", plays_on=True)
