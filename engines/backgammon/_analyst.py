"""Checker plays, cube decisions and luck, as Open Sage sees them.

A loss is in equity that is normalised to the score and the cube: winning a single set is 1, and
losing one is -1.
"""

from functools import partial, reduce
from itertools import combinations_with_replacement

from engines._judgement import Analyst, Judgement, mark_for
from engines.backgammon import board, offers, sage
from engines.backgammon.board import Dice, Position
from engines.backgammon.model import (
    WHITE,
    DiceThrown,
    Double,
    Doubled,
    Drop,
    Dropped,
    Moved,
    SetBegan,
    SetWon,
    State,
    Take,
    Throw,
    Took,
    facing,
    opponent,
)
from engines.backgammon.notation import write_steps
from engines.backgammon.strategy import Stakes
from engines.backgammon.view import as_command
from engines.values import Command, Event, Seat

PLIES = 3
"""It is the depth at which a mistake is priced. A move that is best at two plies is let pass."""
_MARKS = (0.04, 0.08, 0.16)
_CLOSE = 0.16
"""Not to double is a decision only if doubling is this near to it, as GNU Backgammon counts."""
_RIVALS = 2
_NOISE = 0.001
_CUBE_WORDS = {Double(): "Doubling", Throw(): "Not doubling", Take(): "Taking", Drop(): "Dropping"}
_NOT_INSTALLED = (
    'Backgammon analysis is not installed on this server. It needs "adjourn[backgammon]".'
)


def judge(state: State, event: Event) -> Judgement | None:
    match event:
        case Moved():
            return _checker_play(state, event)
        case DiceThrown(seat) if not offers.cannot_double(state, seat):
            return _cube_decision(state, seat, seat, Throw())
        case Doubled(seat):
            return _cube_decision(state, seat, seat, Double())
        case Took(seat):
            return _cube_decision(state, seat, opponent(seat), Take())
        case Dropped(seat):
            return _cube_decision(state, seat, opponent(seat), Drop())
    return None


def _checker_play(state: State, moved: Moved) -> Judgement:
    position, stakes = facing(state.sides, moved.seat), Stakes.of(state, moved.seat)
    plays = board.legal_plays(position, moved.dice)
    played = reduce(board.after, moved.steps, position)
    equities = sage.equities(position, moved.dice, stakes, plies=2)
    rivals = sorted(equities, key=equities.__getitem__, reverse=True)[:_RIVALS]
    ends = any(play.mover[board.OFF] == board.CHECKERS for play in plays)
    if equities[rivals[0]] - equities[played] > _NOISE and not ends:
        equities = {play: sage.equity_after(play, stakes, PLIES) for play in {*rivals, played}}
    best = max([played, *rivals], key=equities.__getitem__)
    loss = round(equities[best] - equities[played], 3)
    chosen, better = moved.steps, plays[best] if loss else moved.steps
    throw = "{}-{}".format(*moved.dice)
    if len(plays) == 1:
        verdict = f"{throw} leaves no choice"
    elif loss:
        verdict = f"{throw}: {write_steps(chosen)} loses {loss:.3f}. {write_steps(better)} was best"
    else:
        verdict = f"{throw}: {write_steps(chosen)} is best"
    # A throw that is played again after a rejection has had its luck counted.
    luck = None if state.taken_back else round(_luck(state, position, moved.dice, stakes), 3)
    return _judgement(
        moved.seat,
        (as_command(chosen), as_command(better)),
        loss,
        sage.match_chance(equities[played], stakes),
        verdict + ("" if luck is None else f". The throw's luck is {luck:+.3f}"),
        forced=len(plays) == 1,
        luck=luck,
    )


def _luck(state: State, position: Position, thrown: Dice, stakes: Stakes) -> float:
    equities = partial(sage.equities, position, stakes=stakes, plies=1)
    doubles = int(state.last_move is not None or state.opening_doubles)
    ways = {
        (low, high): 2 if low != high else doubles
        for low, high in combinations_with_replacement(range(1, 7), 2)
    }
    worth = {dice: max(equities(dice).values()) for dice in ways}
    mean = sum(worth[dice] * ways[dice] for dice in ways) / sum(ways.values())
    return worth[min(thrown), max(thrown)] - mean


def _cube_decision(state: State, seat: Seat, doubler: Seat, played: Command) -> Judgement | None:
    position, stakes = facing(state.sides, doubler), Stakes.of(state, doubler)
    if played == Throw():
        held, taken, dropped = sage.cube_equities(position, stakes, 2)
        if held - min(taken, dropped) > _CLOSE * 1.5:
            return None
    held, taken, dropped = sage.cube_equities(position, stakes, PLIES)
    if played == Throw() and held - min(taken, dropped) >= _CLOSE:
        return None
    choices: dict[Command, float] = {Throw(): held, Double(): min(taken, dropped)}
    if seat != doubler:
        choices, stakes = {Take(): -taken, Drop(): -dropped}, stakes.theirs()
    best = max(choices, key=choices.__getitem__)
    loss = round(choices[best] - choices[played], 3)
    verdict = f"loses {loss:.3f}. {_CUBE_WORDS[best]} was best" if loss else "is right"
    return _judgement(
        seat,
        (played, best if loss else played),
        loss,
        sage.match_chance(choices[played], stakes),
        f"{_CUBE_WORDS[played]} {verdict}",
    )


def _judgement(
    seat: Seat,
    played_and_best: tuple[Command, Command],
    loss: float,
    chance: float,
    verdict: str,
    *,
    forced: bool = False,
    luck: float | None = None,
) -> Judgement:
    whites = min(max(chance if seat == WHITE else 1 - chance, 0), 1)
    leader = "White" if whites >= 0.5 else "Black"
    return Judgement(
        seat=seat,
        played=played_and_best[0],
        best=played_and_best[1],
        loss=loss,
        mark=mark_for(loss, _MARKS),
        forced=forced,
        exact=False,
        value=round(whites, 3),
        lead=round(2 * whites - 1, 3),
        text=f"{verdict}. {leader}'s chance of the match is {max(whites, 1 - whites):.0%}.",
        luck=luck,
    )


ANALYST = Analyst(
    judge=judge,
    unit="points",
    rate_unit="millipoints a decision",
    rate_scale=1000,
    missing=lambda: _NOT_INSTALLED if sage.missing() else None,
    plays_on=True,
    consequences=[SetWon, SetBegan],
)
