"""Plays any engine without a server."""

from random import Random

from engines import referee
from engines._game_codec import EventCodec
from engines.table import Exit
from engines.testing import check_events
from engines.values import PlayerId, Refusal, Seat
from service.games import HostedGame, StoredEvent
from service.games._summaries import summarise
from service.operations._replaying import find_damage


class Match:
    """A game in memory, with its log."""

    def __init__(self, rules, players=None, *, options=None, seed=0, rng=None):
        self.rules = rules
        self.rng = rng or Random(seed)
        self.game = referee.unopened(rules)
        self.events = []
        self.accept(referee.open_table(rules, options or rules.options(), self.rng))
        for _ in range(rules.min_seats if players is None else players):
            self.sit()

    @property
    def table(self):
        return self.game.table

    def accept(self, decision):
        assert not isinstance(decision, Refusal), decision.reason
        self.game = referee.replay(self.rules, decision, self.game)
        self.events += decision
        return list(decision)

    def sit(self, **how):
        player = PlayerId(100 + len(self.events))
        return self.accept(referee.sit(self.rules, self.game, player, self.rng, **how))

    def decide(self, seat, command):
        """What the rules say, without applying it."""
        return referee.play(self.rules, self.game, Seat(seat), command, self.rng)

    def play(self, seat, command):
        return self.accept(self.decide(seat, command))

    def leave(self, seat, exit=Exit.RESIGNED):
        return self.accept(referee.leave(self.rules, self.game, Seat(seat), exit, self.rng))

    def view(self, viewer):
        return self.rules.view(self.game, viewer)

    def step(self, bots=()):
        """Let one seat act: by the bot if it is among `bots`, else at random."""
        for seat in self.table.remaining:
            view = self.view(seat)
            if seat in bots:
                command = self.rules.bot(view, self.rng)
            else:
                # One who may take back their readiness would keep a lobby waiting for ever.
                legal = [each for each in self.rules.legal(view) if getattr(each, "ready", True)]
                command = self.rng.choice(legal or [None])
            if command is not None:
                return self.play(seat, command)
        raise AssertionError("nobody can act, and the game is not over")

    def play_out(self, bots=(), max_steps=200_000):
        for _ in range(max_steps):
            if self.table.over:
                return self.table.ending
            self.step(bots)
        raise AssertionError("the game does not end")


def check_contract(match):
    """What the service relies on: the log round-trips, and everything can be shown to anyone."""
    rules, codec = match.rules, EventCodec(match.rules)
    assert check_events(rules, match.events) == match.game
    rows = [
        StoredEvent(7, version, event.tag, event.revision, codec.encode(event), 0)
        for version, event in enumerate(match.events, 1)
    ]
    assert find_damage({rules.kind: HostedGame(rules)}, rows) is None
    assert summarise(rows).table == match.table


def bot_win_rate(rules, games, options=None):
    """The bot's share of seeded two-player games against a random player, in both seats."""
    wins = 0
    for seed in range(games):
        seat = seed % 2
        wins += Match(rules, 2, options=options, seed=seed).play_out({seat}).winners == (seat,)
    return wins / games


def duel(rules, bot, others, seeds, *, players=2, options=None):
    """How many of these games `bot` wins outright, taking each seat in turn."""
    wins = 0
    for seed in seeds:
        match, own = Match(rules, players, options=options, seed=seed), seed % players
        while not match.table.over:
            choices = (
                (seat, (bot if seat == own else others)(match.view(seat), match.rng))
                for seat in match.table.remaining
            )
            match.play(*next(choice for choice in choices if choice[1]))
        wins += match.table.ending.winners == (own,)
    return wins
