"""What a computer player must decide, and how its decisions become commands."""

from collections.abc import Callable

from attrs import evolve, frozen

from engines.backgammon import board
from engines.backgammon.board import Dice, Position
from engines.backgammon.model import (
    AcceptResignation,
    Cube,
    DeclineResignation,
    Double,
    Drop,
    State,
    Take,
    Throw,
    facing,
    opponent,
)
from engines.backgammon.view import View, as_command
from engines.values import Command, Seat

_NOT_WORTH_PLAYING_ON = 0.01


@frozen
class Stakes:
    """The score and the cube, as one player sees them."""

    we_need: int
    they_need: int
    value: int
    we_own: bool | None
    """It is None while the cube is in the middle."""
    no_doubling: bool
    cubeless: bool = False
    """No later set has the cube either, as one would after the Crawford set."""

    @staticmethod
    def of(match: View | State, seat: Seat) -> "Stakes":
        cube = match.cube or Cube()
        return Stakes(
            match.points - match.score[seat],
            match.points - match.score[opponent(seat)],
            cube.value,
            None if cube.owner is None else cube.owner == seat,
            no_doubling=match.crawford or match.cube is None,
            cubeless=match.cube is None,
        )

    def theirs(self) -> "Stakes":
        they_own = None if self.we_own is None else not self.we_own
        return evolve(self, we_need=self.they_need, they_need=self.we_need, we_own=they_own)


@frozen
class Strategy:
    """In each position the computer is the `mover`, whoever is to throw."""

    best_play: Callable[[Position, Dice, list[Position], Stakes], Position]
    doubles: Callable[[Position, Stakes], bool]
    takes: Callable[[Position, Stakes], bool]
    points_expected: Callable[[Position], float]
    """The points are counted before the cube. A resignation of less is declined."""

    def act(self, view: View) -> Command | None:
        if (seat := view.seat) is None or seat != view.turn:
            return None
        position, stakes = facing(view.sides, seat), Stakes.of(view, seat)
        if view.doubled:
            return Take() if self.takes(position, stakes) else Drop()
        if view.resignation:
            wanted = min(self.points_expected(position), stakes.we_need / stakes.value)
            enough = view.resignation >= wanted - _NOT_WORTH_PLAYING_ON
            return AcceptResignation() if enough else DeclineResignation()
        if view.dice is None:
            return Double() if view.may_double and self.doubles(position, stakes) else Throw()
        plays = board.legal_plays(position, view.dice)
        first, *others = plays
        best = self.best_play(position, view.dice, list(plays), stakes) if others else first
        return as_command(plays[best])
