"""Open Sage, the neural-network engine of the `backgammon` extra. It is loaded on first use."""

from functools import cache
from importlib.util import find_spec
from typing import Any

from engines.backgammon import _cubeless
from engines.backgammon.board import BAR, CHECKERS, OFF, Dice, Position
from engines.backgammon.strategy import Stakes

_LONGEST_MATCH = 25
"""Its table of match equities goes no further."""
_USUAL_GAMMONS = 8
"""It is a number of points to need at which a gammon is worth about two singles."""


def missing() -> str | None:
    if find_spec("bgsage"):
        return None
    return 'Backgammon level 3 is not installed on this server. It needs "adjourn[backgammon]".'


def best_play(
    position: Position, dice: Dice, plays: list[Position], stakes: Stakes, plies: int = 2
) -> Position:
    # At one ply the networks may prefer a backgammon that can no longer happen to the win itself.
    if won := [play for play in plays if play.mover[OFF] == CHECKERS]:
        return won[0]
    worth = equities(position, dice, stakes, plies)
    return max(worth, key=worth.__getitem__)


def equities(position: Position, dice: Dice, stakes: Stakes, plies: int) -> dict[Position, float]:
    """Returns what each play is worth to the mover, where a single set at the cube's value is 1."""
    result = _engine(plies).checker_play(as_board(position), *dice, **_situation(stakes))
    return {_as_position(m.board): _equity(m.equity, m.probs, stakes) for m in result.moves}


def equity_after(play: Position, stakes: Stakes, plies: int) -> float:
    """Works like `equities`, for one play that does not end the set."""
    theirs, board = stakes.theirs(), as_board(Position(play.other, play.mover))
    result = _engine(plies).cube_action(board, **_situation(theirs))
    return -_equity(result.optimal_equity, result.probs, theirs)


def cube_equities(position: Position, stakes: Stakes, plies: int) -> tuple[float, float, float]:
    """Returns the mover's equity with no double, with one taken, and with one dropped."""
    result = _engine(plies).cube_action(as_board(position), **_situation(stakes))
    return result.equity_nd, result.equity_dt, result.equity_dp


def match_chance(equity: float, stakes: Stakes) -> float:
    if stakes.cubeless:
        won = _cubeless.match_chance(stakes.we_need - 1, stakes.they_need)
        lost = _cubeless.match_chance(stakes.we_need, stakes.they_need - 1)
        return (won + lost + equity * (won - lost)) / 2
    from bgbot_cpp import eq2mwc

    situation = _situation(stakes)
    del situation["cube_owner"]
    return float(eq2mwc(equity, **situation))


def doubles(position: Position, stakes: Stakes) -> bool:
    return bool(_engine(2).cube_action(as_board(position), **_situation(stakes)).should_double)


def takes(position: Position, stakes: Stakes) -> bool:
    doubler = as_board(Position(position.other, position.mover))
    return bool(_engine(2).cube_action(doubler, **_situation(stakes.theirs())).should_take)


def points_expected(position: Position) -> float:
    return float(_engine(2).post_move_analytics(as_board(position)).cubeless_equity)


def as_board(position: Position) -> list[int]:
    """Lists the other side's bar, the points (its checkers negative), and the mover's bar."""
    mover, other = position
    return [other[BAR], *(mover[point] - other[BAR - point] for point in range(1, BAR)), mover[BAR]]


def _as_position(board: list[int]) -> Position:
    mover = [*(max(count, 0) for count in board[1:BAR]), board[BAR]]
    other = [*(max(-count, 0) for count in reversed(board[1:BAR])), board[0]]
    return Position(*((CHECKERS - sum(side), *side) for side in (mover, other)))


def _equity(cubeful: float, chances: Any, stakes: Stakes) -> float:
    """Open Sage knows no match without the cube, so there its chances are weighed by our table."""
    if not stakes.cubeless:
        return float(cubeful)
    at_least = {
        1: (chances.win, 1 - chances.win),
        2: (chances.gammon_win, chances.gammon_loss),
        3: (chances.backgammon_win, chances.backgammon_loss),
        4: (0, 0),
    }
    return float(
        sum(
            (at_least[points][side] - at_least[points + 1][side])
            * _cubeless.worth(sign * points, stakes.we_need, stakes.they_need)
            for points in (1, 2, 3)
            for side, sign in enumerate((1, -1))
        )
    )


def _situation(stakes: Stakes) -> dict[str, object]:
    excess = max(stakes.we_need, stakes.they_need, _LONGEST_MATCH) - _LONGEST_MATCH
    # In a longer match the lead is kept, unless that would bring the leader near the end.
    we_need, they_need = (
        min(max(need - excess, min(need, 9)), _LONGEST_MATCH)
        for need in (stakes.we_need, stakes.they_need)
    )
    if stakes.cubeless:
        # This guides only the replies that it foresees. A Crawford set is its one way to have no
        # cube, and its table for one suits us only where gammons count as usual, or not at all.
        we_need, they_need = (1 if need == 1 else _USUAL_GAMMONS for need in (we_need, they_need))
    return {
        "cube_value": stakes.value,
        "cube_owner": {None: "centered", True: "player", False: "opponent"}[stakes.we_own],
        "away1": we_need,
        "away2": they_need,
        "is_crawford": stakes.no_doubling,
    }


@cache
def _engine(plies: int) -> Any:
    from bgsage import BgBotAnalyzer

    # Three plies take several seconds for doubles.
    return BgBotAnalyzer(eval_level=f"{plies}ply", parallel_threads=1)
