"""Checks that `decide`, `legal` and `turn` agree."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import attrs

from engines import referee
from engines._codec import MISFITS
from engines._game_codec import command_from_json, command_to_json
from engines.contract import AnyRules, Game
from engines.testing._log import Fault
from engines.values import Command, Refusal, Seat

_REMEMBERED = 50


class WrongMoves:
    """It makes up moves that ought to be refused: earlier ones, and ones with odd values."""

    def __init__(self, rules: AnyRules) -> None:
        self._rules = rules
        self._earlier: list[Command] = []
        self.all_listed = rules.preview is None
        """It says whether `legal` lists every move, and not only some that stand for the rest."""

    def note(self, command: Command) -> None:
        self._earlier = [*self._earlier[-_REMEMBERED:], command]

    def some(self, legal: Sequence[Command], rng: Random) -> list[Command]:
        if not (known := [*self._earlier, *legal[:3]]):
            return []
        odd = [each for each in _distorted(rng.choice(known)) if self._could_be_sent(each)]
        made_up = [rng.choice(known), rng.choice(known), *rng.sample(odd, min(len(odd), 3))]
        return [command for command in made_up if command not in legal]

    def _could_be_sent(self, command: Command) -> bool:
        try:
            return command_from_json(self._rules, command_to_json(command)) == command
        except MISFITS:
            return False

    def check(self, game: Game[Any], seat: Seat, legal: Sequence[Command], move: Command) -> None:
        rules = self._rules
        decision = referee.play(rules, game, seat, move, Random(0))
        if isinstance(decision, Refusal) or not decision or (legal and not self.all_listed):
            return
        if any(referee.play(rules, game, seat, each, Random(0)) == decision for each in legal):
            return
        if legal and (own := rules.bot(rules.view(game, seat), Random(0))) and own not in legal:
            self.all_listed = False
            return
        raise Fault("a move that is not legal is accepted", f"Seat {seat} may play {move!r}.")


def check_turn(rules: AnyRules, game: Game[Any]) -> None:
    table = game.table
    if not rules.turn or not table.started or table.over or (rules.timer and rules.timer(game)):
        return
    if not (waiting := referee.waiting_for(rules, game)):
        detail = f"It gives {rules.turn(game.play)!r}, and seats {table.remaining} are playing."
        raise Fault("`turn` names nobody who is in the game", detail)
    for seat in waiting:
        if not rules.legal(rules.view(game, seat)):
            raise Fault("`turn` names a seat that has no move", f"Seat {seat} would lose on time.")


def check_new_round(rules: AnyRules, mover: Seat, games: Sequence[Game[Any]]) -> None:
    """`games` has the game before a move, and after each of its events."""
    if not rules.turn or rules.turn_number or not games[0].table.started:
        return
    turns = [set(referee.waiting_for(rules, game)) for game in games]
    if all(mover in seats for seats in turns) and turns[-1] > turns[0]:
        detail = f"Seat {mover} moved last and is on turn again, so its turn would never end."
        raise Fault("a new round needs a new `turn_number`", detail)


def _distorted(command: Command) -> Iterator[Command]:
    for field in attrs.fields(type(command)):
        for value in _odd_values(getattr(command, field.name)):
            try:
                yield attrs.evolve(command, **{field.alias: value})
            except (ValueError, TypeError):
                # The command's own validator refuses it, as it would a client's.
                continue


def _odd_values(value: object) -> list[object]:
    """They are all of the same type, since the service lets no other through."""
    if type(value) is bool:
        return [not value]
    if type(value) is int:
        return [value + 1, value - 1, -1, 10**6]
    if type(value) is str:
        return ["", value + "?"]
    if type(value) is tuple and value:
        return [(), value + value[:1], *((odd, *value[1:]) for odd in _odd_values(value[0]))]
    return []
