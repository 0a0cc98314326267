"""What every game has, whatever its rules: who sits where, and whether it has begun or ended.

All of it is public, but for a running game's seed, which `referee.reveal` takes out. History,
scoreboards and matchmaking are built from these events alone.
"""

from collections.abc import Mapping
from enum import StrEnum
from functools import cached_property

from attrs import evolve, field, frozen, validators

from engines.chance import Fairness
from engines.clock import NO_CLOCK, Control, clock_in_words, control_of
from engines.values import Event, GameId, Names, PlayerId, Seat

_TIMES = range(250 * 10**15)
"""Times are in microseconds, up to the year 9892."""


class Status(StrEnum):
    WAITING = "waiting"
    PLAYING = "playing"
    FINISHED = "finished"
    ABANDONED = "abandoned"


class Result(StrEnum):
    WIN = "win"
    LOSS = "loss"
    DRAW = "draw"


class Exit(StrEnum):
    """Why a player is out of a running game."""

    RESIGNED = "resigned"
    TIMED_OUT = "timed_out"
    """They were away for too long."""
    EXCUSED = "excused"
    """They have been away since the server was down, or since before the start: no loss."""
    OUT_OF_TIME = "out_of_time"


@frozen
class Placing:
    seat: Seat
    result: Result
    rank: int
    """Ranks count from 1, and equals share one."""
    score: int


@frozen
class Effort:
    """What a ranked solo game adds to its player's run of wins.

    A run scores `floor(total points * weight)`, and ends with a loss or other `settings`.
    """

    points: int
    attempts: int
    settings: Mapping[str, int]
    weight: str
    """It is an exact fraction such as `81/250`, as text because it can outgrow JSON's numbers."""


@frozen
class Terms:
    """What is chosen for a table of any game. Matchmaking pairs equal terms."""

    clock: str = field(default=NO_CLOCK, validator=lambda _, __, clock: control_of(clock))
    rated: bool = True
    """If not, the game is casual. One with a bot is never rated, whatever this says."""
    level: int | None = None
    """It is the level of the table's bots."""

    @property
    def control(self) -> Control | None:
        return control_of(self.clock)

    @property
    def slow(self) -> bool:
        return self.control is not None and self.control.slow

    @property
    def live(self) -> bool:
        return self.control is not None and not self.control.slow


@frozen
class Fixture:
    """It marks a tournament's game, whose clock runs whoever is connected."""

    tournament: int
    show_up: int
    """A player forfeits unless they finish their first turn within this many milliseconds."""


@frozen
class TableEvent(Event):
    """An event that means the same in every game."""


@frozen
class Opened(TableEvent):
    tag = "opened"
    kind: str
    private: bool = False
    """A private table is joined by its id only, and not listed while it waits."""
    follows: GameId | None = None
    terms: Terms = Terms()
    fairness: Fairness | None = None
    fixture: Fixture | None = None


@frozen
class Seated(TableEvent):
    tag = "seated"
    seat: Seat
    player: PlayerId
    bot: bool = False


@frozen
class Unseated(TableEvent):
    """A player left before the start."""

    tag = "unseated"
    seat: Seat
    moved: bool = False
    """They did not leave of their own will, and are to be found another table."""


@frozen
class Started(TableEvent):
    tag = "started"


@frozen
class Forfeited(TableEvent):
    tag = "forfeited"
    seat: Seat
    exit: Exit


@frozen
class TakenBack(TableEvent):
    tag = "taken_back"
    seat: Seat
    events: int
    """The play is again as it was before this many of the events that precede this one."""


@frozen
class Continued(TableEvent):
    """The moves before it were copied from another game, to be played on."""

    tag = "continued"
    game: GameId


@frozen
class Paused(TableEvent):
    """The seat's player is on holiday, so its slow clock stands still."""

    tag = "paused"
    seat: Seat
    until: int = field(validator=validators.in_(_TIMES))
    """It is the time at which the holiday is due to end, in microseconds since 1970."""


@frozen
class Resumed(TableEvent):
    tag = "resumed"
    seat: Seat


@frozen
class Finished(TableEvent):
    """The last event of a game that has a result. It places every seat, forfeited ones too."""

    tag = "finished"
    placings: tuple[Placing, ...]
    effort: Effort | None = None
    rated: bool = True
    """It is False for a casual game, and for one that was forfeited before every seat had moved."""
    early: bool = False
    """It was given up, or lost by absence or on time, before each seat had had five turns."""
    over_allowance: bool = False
    """It is unrated because the winner has had too many such wins of late."""

    @property
    def winners(self) -> tuple[Seat, ...]:
        return tuple(p.seat for p in self.placings if p.result is Result.WIN)

    def placing(self, seat: Seat) -> Placing:
        return next(p for p in self.placings if p.seat == seat)


@frozen
class Abandoned(TableEvent):
    """The last event of a game that has no result."""

    tag = "abandoned"
    reason: str


TABLE_EVENTS = (
    Opened,
    Seated,
    Unseated,
    Started,
    Forfeited,
    Finished,
    Abandoned,
    TakenBack,
    Continued,
    Paused,
    Resumed,
)


@frozen
class Occupant:
    player: PlayerId
    bot: bool = False
    exit: Exit | None = None


@frozen
class Table:
    kind: str = ""
    private: bool = False
    follows: GameId | None = None
    status: Status = Status.WAITING
    started: bool = False
    seats: Mapping[Seat, Occupant] = field(factory=dict)
    """They are in order of arrival. Leaving a lobby can make gaps in the seat numbers."""
    ending: Finished | Abandoned | None = None
    terms: Terms = Terms()
    fixture: Fixture | None = None
    paused: Mapping[Seat, int] = field(factory=dict)
    """These seats' players are on holiday, each until the time that is given."""

    @property
    def over(self) -> bool:
        return self.ending is not None

    @cached_property
    def remaining(self) -> tuple[Seat, ...]:
        """Returns the seats that have not forfeited, by number."""
        return tuple(sorted(s for s, occupant in self.seats.items() if occupant.exit is None))

    @property
    def people(self) -> tuple[Seat, ...]:
        """Returns the remaining seats that no bot has."""
        return tuple(seat for seat in self.remaining if not self.seats[seat].bot)

    @cached_property
    def has_bots(self) -> bool:
        return any(occupant.bot for occupant in self.seats.values())

    @cached_property
    def lone_person(self) -> Seat | None:
        """Returns the seat of one who has only bots for opponents."""
        people = [seat for seat, occupant in self.seats.items() if not occupant.bot]
        return people[0] if len(people) == 1 < len(self.seats) else None

    @property
    def takes_holidays(self) -> bool:
        """A tournament's game does not, since every other entrant would have to wait."""
        return self.started and not self.over and self.terms.slow and self.fixture is None

    def seat_of(self, player: PlayerId) -> Seat | None:
        return next((s for s, occupant in self.seats.items() if occupant.player == player), None)


def evolve_table(table: Table, event: TableEvent) -> Table:
    match event:
        case Opened(kind, private, follows, terms):
            return Table(kind, private, follows, terms=terms, fixture=event.fixture)
        case Seated(seat, player, bot):
            return evolve(table, seats={**table.seats, seat: Occupant(player, bot)})
        case Unseated(seat):
            return evolve(table, seats={s: o for s, o in table.seats.items() if s != seat})
        case Started():
            return evolve(table, status=Status.PLAYING, started=True)
        case Forfeited(seat, exit):
            return evolve(table, seats={**table.seats, seat: evolve(table.seats[seat], exit=exit)})
        case Finished():
            return evolve(table, status=Status.FINISHED, ending=event, paused={})
        case Abandoned():
            return evolve(table, status=Status.ABANDONED, ending=event, paused={})
        case Paused(seat, until):
            return evolve(table, paused={**table.paused, seat: until})
        case Resumed(seat):
            return evolve(table, paused={s: at for s, at in table.paused.items() if s != seat})
        case TakenBack() | Continued():
            return table
    raise TypeError(f"not a table event: {type(event).__name__}")


def finish(table: Table, scores: Mapping[Seat, int], *, tie: Result = Result.DRAW) -> Finished:
    """Place the seats by score, the forfeited below all others. A shared first place is `tie`."""
    merit = {s: (o.exit is None, scores.get(s, 0)) for s, o in sorted(table.seats.items())}
    ranks = {s: 1 + sum(other > own for other in merit.values()) for s, own in merit.items()}
    first = Result.WIN if list(ranks.values()).count(1) == 1 else tie
    return Finished(
        tuple(
            Placing(seat, first if rank == 1 else Result.LOSS, rank, scores.get(seat, 0))
            for seat, rank in ranks.items()
        )
    )


OVER_ALLOWANCE = "It is not rated: the winner has had too many early forfeits in seven days."

_EXITS = {
    Exit.RESIGNED: "resigns",
    Exit.TIMED_OUT: "has been away too long and is out",
    Exit.EXCUSED: "is away through no fault of their own, and is out without a loss",
    Exit.OUT_OF_TIME: "has run out of time",
}


def describe_table_event(event: TableEvent, names: Names) -> str:
    match event:
        case Opened(terms=Terms(clock=clock)) if clock != NO_CLOCK:
            return f"The table opens, with a clock of {clock_in_words(clock)}."
        case Opened():
            return "The table opens."
        case Seated(seat):
            return f"{names[seat]} sits down."
        case Unseated(seat, moved):
            return f"{names[seat]} {'is moved to another' if moved else 'leaves the'} table."
        case Started():
            return "The game starts."
        case Forfeited(seat, exit):
            return f"{names[seat]} {_EXITS[exit]}."
        case Finished(over_allowance=True):
            return f"{_describe_result(event, names)} {OVER_ALLOWANCE}"
        case Finished():
            return _describe_result(event, names)
        case Abandoned(reason):
            return f"The game is abandoned: {reason}."
        case TakenBack(seat):
            return f"{names[seat]} takes a move back."
        case Paused(seat):
            return f"{names[seat]} goes on holiday, and their clock is paused."
        case Resumed(seat):
            return f"{names[seat]} is back from holiday."
        case Continued():
            return "The moves so far are from an earlier game, which is played on from here."
    raise TypeError(f"not a table event: {type(event).__name__}")


def _describe_result(finished: Finished, names: Names) -> str:
    placings = sorted(finished.placings, key=lambda placing: placing.rank)
    scores = " to ".join(str(placing.score) for placing in placings)
    winners = [names[seat] for seat in finished.winners]
    if len(placings) == 1:
        name = names[placings[0].seat]
        return f"{name} wins and scores {scores}." if winners else f"{name} loses."
    if not winners:
        return f"The game is drawn, {scores}."
    behind = any(loser.score >= placings[0].score for loser in placings[len(winners) :])
    # The event before it has said how the one who was ahead came to lose.
    how = "" if behind else f", {scores}"
    return f"{' and '.join(winners)} {'wins' if len(winners) == 1 else 'win'}{how}."
