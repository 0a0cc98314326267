"""Plays one random game, checking as it goes.

A story is a list of numbers, each the seed of one step: who acts, how, and what the dice show.
Any such list can be played, so a failing one is shortened by leaving numbers out.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from random import Random
from typing import Any

from attrs import Factory, define, frozen

from engines import referee
from engines.chance import Seeded
from engines.contract import AnyRules, Game
from engines.table import Exit, Finished, Result
from engines.testing._leaks import Action, Chance, Outcome, Twins
from engines.testing._log import CheckedLog, Fault
from engines.testing._moves import WrongMoves, check_new_round, check_turn
from engines.values import Command, Decision, PlayerId, Refusal, Seat

_THOROUGH_STEPS = 20
"""So many steps get every check. Of those that follow, one in `_THOROUGH_AFTERWARDS` does."""
_THOROUGH_AFTERWARDS = 8
_RANDOM_STEPS = 200
"""After these the bot plays, since random moves may never bring a game to its end."""
_BOTS_SHARE, _TIMERS_SHARE, _DEPARTURES_SHARE = 0.05, 0.1, 0.02


@frozen
class Setup:
    rules: AnyRules
    options: object
    players: int


@define
class Story:
    steps: list[int] = Factory(list)
    lines: list[str] = Factory(list)
    """It says what happened in each step, in words."""
    over: bool = False
    fault: Fault | None = None


def random_steps(seed: int, count: int) -> Iterator[int]:
    rng = Random(seed)
    return (rng.getrandbits(32) for _ in range(count))


def play(setup: Setup, steps: Iterable[int], *, thorough: bool = False) -> Story:
    """It stops at the first fault, at the end of the game, or when the steps run out."""
    story = Story()
    try:
        run = _Run(setup, story)
        for step in steps:
            story.steps.append(step)
            early = len(story.steps) <= _THOROUGH_STEPS
            run.take(step, thorough or early or not step % _THOROUGH_AFTERWARDS)
            if run.log.game.table.over:
                story.over = True
                break
        run.log.check_replay()
    except Fault as fault:
        story.fault = fault
    except Exception as error:
        story.fault = Fault(f"the rules raise {type(error).__name__}", str(error))
        story.fault.__cause__ = error
    return story


class _Run:
    def __init__(self, setup: Setup, story: Story) -> None:
        self._setup, self._rules, self._story = setup, setup.rules, story
        self.log = CheckedLog(setup.rules)
        self._twins, self._wrong = Twins(), WrongMoves(setup.rules)
        self._seed, self._thorough = 0, True

    def take(self, seed: int, thorough: bool) -> None:
        self._seed, self._thorough = seed, thorough
        rng, table, count = Random(seed), self.log.game.table, len(self._story.steps)
        if count == 1:
            self._apply(f"The table opens with {self._setup.options!r}.", self._open)
        elif len(table.seats) < self._setup.players and self._has_room():
            self._sit()
        elif rng.random() < _DEPARTURES_SHARE and table.started and len(table.remaining) > 2:
            seat = rng.choice(table.remaining)
            self._apply(f"Seat {seat} resigns.", partial(self._leave, seat, Exit.RESIGNED))
        else:
            self._go_on(rng, by_bot=rng.random() < _BOTS_SHARE or count > _RANDOM_STEPS)
        if thorough and self.log.game.table.remaining and not self.log.game.table.over:
            check_turn(self._rules, self.log.game)
            self._try_wrong_moves(rng)
            self._try_leaving(rng)

    def _go_on(self, rng: Random, *, by_bot: bool) -> None:
        rules, game = self._rules, self.log.game
        timer = rules.timer(game) if rules.timer else None
        if timer is None or rng.random() > _TIMERS_SHARE:
            for seat in rng.sample(game.table.remaining, len(game.table.remaining)):
                if legal := rules.legal(rules.view(game, seat)):
                    return self._move(seat, legal, rng, by_bot)
        if timer is not None:
            line = f"The timer plays {timer.command!r} for seat {timer.seat}."
            self._apply(line, partial(self._play, timer.seat, timer.command))
        elif self._has_room():
            self._sit()
        else:
            raise Fault("nobody can move, and the game is not over")
        return None

    def _move(self, seat: Seat, legal: Sequence[Command], rng: Random, by_bot: bool) -> None:
        rules, game, command = self._rules, self.log.game, rng.choice(legal)
        who = f"Seat {seat}"
        if by_bot and (chosen := rules.bot(rules.view(game, seat), rng)):
            who, command = f"The bot in seat {seat}", chosen
        elif by_bot and rules.turn and game.table.started and self._waits_for(seat):
            raise Fault("the bot has no move on its turn", f"It is in seat {seat}.")
        if command in legal:
            self._wrong.note(command)
        outcome = self._apply(f"{who} plays {command!r}.", partial(self._play, seat, command))
        if not self._thorough:
            return
        check_new_round(rules, seat, [game, *outcome.games])
        for other in rng.sample(legal, min(len(legal), 2)):
            if other != command:
                self._story.lines[-1] += (instead := f" Or it plays {other!r}.")
                decision = self._play(seat, other, game, Chance(self._seed))
                if isinstance(decision, Refusal):
                    raise Fault("what ought to be accepted is refused", decision.reason)
                self._twins.vary_move(outcome, decision)
                self._story.lines[-1] = self._story.lines[-1].removesuffix(instead)

    def _apply(self, line: str, action: Action) -> Outcome:
        self._story.lines.append(line)
        game, chance = self.log.game, Chance(self._seed)
        if isinstance(decision := action(game, chance), Refusal):
            raise Fault("what ought to be accepted is refused", decision.reason)
        if self._thorough and (again := action(game, Chance(self._seed))) != decision:
            detail = f"Take all chance from `rng`, and change no state:\n{decision!r}\n{again!r}"
            raise Fault("deciding again gives other events", detail)
        self.log.extend(decision, every_view=self._thorough)
        outcome = Outcome.of(self._rules, game, decision)
        self._twins.follow(outcome, action, self._seed)
        if chance.draws:
            self._twins.vary_chance(outcome, action, self._seed, chance.draws)
            if self._rules.seeded:
                action(game, Seeded("00"))
        return outcome

    def _try_wrong_moves(self, rng: Random) -> None:
        rules, game, lines = self._rules, self.log.game, self._story.lines
        for seat in game.table.remaining:
            legal = rules.legal(rules.view(game, seat))
            for command in self._wrong.some(legal, rng):
                lines.append(f"Seat {seat} tries {command!r}.")
                self._wrong.check(game, seat, legal, command)
                self._twins.check_refusals(rules, game, seat, command)
                lines.pop()

    def _try_leaving(self, rng: Random) -> None:
        seat, exit = rng.choice(self.log.game.table.remaining), rng.choice(list(Exit))
        self._story.lines.append(f"Seat {seat} leaves ({exit}).")
        decision = self._leave(seat, exit, self.log.game, rng)
        assert not isinstance(decision, Refusal)
        game = self.log.try_out(decision)
        table = game.table
        if isinstance(ending := table.ending, Finished):
            if seat in table.seats and ending.placing(seat).result is Result.WIN:
                raise Fault("a seat wins by leaving", repr(ending))
        elif table.started and not table.over:
            moves = (self._rules.legal(self._rules.view(game, each)) for each in table.remaining)
            if not any(moves) and not (self._rules.timer and self._rules.timer(game)):
                raise Fault("after a departure nobody can move, and the game is not over")
            check_turn(self._rules, game)
        self._story.lines.pop()

    def _waits_for(self, seat: Seat) -> bool:
        return seat in referee.waiting_for(self._rules, self.log.game)

    def _has_room(self) -> bool:
        """A lobby may close its doors before it is full, but not before it has enough players."""
        rules, game = self._rules, self.log.game
        if not game.table.started and len(game.table.seats) < rules.min_seats:
            return True
        return not isinstance(referee.sit(rules, game, PlayerId(0), Random(0)), Refusal)

    def _sit(self) -> None:
        player = PlayerId(len(self._story.steps))
        self._apply("A player sits down.", lambda g, rng: referee.sit(self._rules, g, player, rng))

    def _open(self, game: Game[Any], rng: Random) -> Decision:
        return referee.open_table(self._rules, self._setup.options, rng)

    def _play(self, seat: Seat, command: Command, game: Game[Any], rng: Random) -> Decision:
        return referee.play(self._rules, game, seat, command, rng)

    def _leave(self, seat: Seat, exit: Exit, game: Game[Any], rng: Random) -> Decision:
        return referee.leave(self._rules, game, seat, exit, rng)
