"""Plays tournaments on the engine alone, as the service's job would."""

from itertools import count
from random import Random

from engines.table import Terms
from engines.values import Refusal
from service.tournaments._engine import decisions, progress
from service.tournaments._engine.events import Departure, Format, Plan, Verdict
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.state import replay

FOUGHT = (Verdict.FIRST_WON, Verdict.SECOND_WON, Verdict.FIRST_WON, Verdict.DRAWN)


class Contest:
    """Players are numbered from 1, by seeding."""

    def __init__(self, format, players, seed=0, **plan):
        self.rng, self.events, self.state = Random(seed), [], None
        self._ids = count(1)
        chosen = Plan(kind="othello", format=Format(format), terms=Terms(), show_up=1, **plan)
        self.do(decisions.create(1, None, chosen, 0))
        for player in range(1, players + 1):
            self.enter(player)
        self.do(decisions.start(self.state, {}, 0))

    def do(self, decision):
        if not isinstance(decision, Refusal):
            self.events += decision
            self.state = replay(decision, self.state)
        return decision

    def enter(self, player):
        return self.do(decisions.enter(self.state, player))

    def withdraw(self, player, why=Departure.WITHDREW):
        return self.do(decisions.leave(self.state, player, why))

    def advance(self):
        while True:
            self.do(list(progress.settle(self.state, lambda: next(self._ids))))
            if not progress.is_round_over(self.state):
                return self
            self.do([progress.next_round(self.state)])

    def play(self, outcome=None):
        """Ends every running game: by chance, with one outcome, or as a function of its pairing."""
        running = [pairing for pairing in self.advance().state.current if pairing.running]
        choose = outcome if callable(outcome) else lambda _: outcome or self.rng.choice(FOUGHT)
        self.do(progress.score(self.state, {each.running: choose(each) for each in running}))
        return self.advance()

    def finish(self, outcome=None):
        for _ in range(500):
            if self.play(outcome).state.over:
                return self
        raise AssertionError("it does not end")

    def points(self):
        return {standing.player: standing.points for standing in standings_of(self.state)}

    def ranks(self):
        return {standing.player: standing.rank for standing in standings_of(self.state)}

    def meetings(self):
        """A bye is a meeting of one."""
        return [frozenset(pairing.players) for pairing in self.state.pairings()]


def by_seed(pairing):
    return Verdict.FIRST_WON if pairing.players[0] < pairing.players[1] else Verdict.SECOND_WON
