"""What a game must supply to be served: one `Rules` value."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from random import Random
from typing import Any, Generic, TypeAlias, TypeVar

from attrs import field, frozen

from engines._judgement import Analyst
from engines.clock import Clock
from engines.table import Table
from engines.values import Command, Decision, Event, Names, Refusal, Seat, Viewer

State = TypeVar("State")
View = TypeVar("View")

Upcast: TypeAlias = Callable[[dict[str, Any]], dict[str, Any]]
Bot: TypeAlias = Callable[[View, Random], Command | None]
TimeLeft: TypeAlias = Callable[[], float]
"""It gives the seconds until an answer is due, which are negative once it is late."""


@frozen(eq=False, repr=False)
class Undo:
    """The way back to before a move."""

    play: Any
    events: int
    """It counts the events from that move's first, up to the next move or to now."""
    barred: bool
    earlier: "Undo | None"
    clock: Clock | None = None
    """It is the clock as it stood when the move was made."""


@frozen
class Game(Generic[State]):
    """A game is all that its events add up to: the public table, and the play on it."""

    table: Table
    play: State
    clock: Clock | None = None
    moved: frozenset[Seat] = frozenset()
    """These are the seats that have finished a turn."""
    seed: str | None = field(default=None, repr=False)
    undo: Undo | None = field(default=None, eq=False, repr=False)
    first_turns: tuple[Seat, ...] = ()
    """Each seat is here once for each turn that it has finished, up to five times."""


@frozen
class Arrival:
    """How a player comes to a table. A game that needs to know more subclasses it."""


@frozen
class NoOptions:
    pass


@frozen
class Timer:
    """A command that the service gives for `seat` once `seconds` have passed.

    The clock keeps running for as long as the rules return an equal timer, so `key` restarts it.
    """

    seconds: float
    seat: Seat
    command: Command
    key: Hashable = None
    limit: float | None = None
    """Restarts put it off no further than this from when the rules first gave this command."""


@frozen
class Preview(Generic[View]):
    """A move that is being put together piece by piece, for players who click."""

    view: View
    """It is the position as it would be."""
    continuations: Sequence[Command]
    """Each is the draft with one more of the pieces that may come next."""
    complete: bool


@frozen
class Level(Generic[View]):
    choose: Bot[View]
    """It is a module's function, so that a worker process can run it."""
    missing: Callable[[], str | None] = lambda: None
    """If it needs an engine that is not installed, this gives a sentence that says so."""
    in_time: Callable[[TimeLeft, View, Random], Command | None] | None = None
    """A slow bot has this too. It is as `choose`, but takes less effort when time is short."""


@frozen(kw_only=True)
class Openings(Generic[State]):
    """They are for a game of two `colours` with nothing hidden, no chance, and moves as events."""

    depth: int
    """Positions are explored up to this many moves from the start."""
    position: Callable[[State], bytes]
    """It is the same for positions that mirror each other. If it changes, run `adjourn rebuild`."""
    moves: Callable[[State], Mapping[str, Command]]
    """It gives the legal moves by name. The first of any mirror images stands for them all."""
    split: Callable[[str], Sequence[str]]
    """It gives the names in a line of moves, as someone typed it."""


def _no_events(options: object, rng: Random) -> Decision:
    return ()


@frozen(kw_only=True)
class Rules(Generic[State, View]):
    """One game's engine. `engines.referee` calls it, and does what all games have in common."""

    kind: str
    """It is the name in the log and in URLs. It never changes."""
    title: str
    min_seats: int
    max_seats: int
    waits_for_ever: bool
    """An absent player keeps their seat without limit, not for the grace period only."""

    events: Sequence[type[Event]]
    """These are the game's own stored events."""
    upcasts: Mapping[tuple[str, int], Upcast] = field(factory=dict)
    """For a tag and a revision, it has the step that turns stored fields into the next
    revision's."""
    commands: Sequence[type[Command]]
    """These are the commands that a browser may send. `decide` must cope with any value of each
    field's type."""
    options: type = NoOptions
    """It is an attrs class with a default for every field: what is chosen when a table opens."""

    initial: State
    on_open: Callable[[Any, Random], Decision] = _no_events
    """It checks the options, and records them in events."""
    on_arrival: Callable[[Game[State], Seat, Arrival, Random], Decision]
    """It is called with the newcomer seated. It may start the game, or refuse them."""
    on_departure: Callable[[Game[State], Seat, Random], Sequence[Event]]
    """It is called with the seat unseated (in a lobby that is not left empty) or forfeited."""
    decide: Callable[[Game[State], Seat, Command, Random], Decision]
    """It is never called once the game is over, or for a seat that has forfeited."""
    evolve: Callable[[State, Event], State]
    """It applies any event, table events too. It neither checks nor rolls."""
    timer: Callable[[Game[State]], Timer | None] | None = None
    turn: Callable[[State], Seat | Collection[Seat] | None] | None = None
    """It gives the seat or seats that the game waits for. Without it, a game has no clock."""
    turn_number: Callable[[State], int] | None = None
    """It is for games in which a seat can have two turns running. A new number ends all turns."""
    lobby_turn: Callable[[Game[State]], Seat | Collection[Seat] | None] | None = None
    """It gives the seats that a lobby waits for. By default, they are all with a legal move."""
    concessions: Sequence[type[Event]] = ()
    """A seat gives up by these events of the game's. An early end by one is an early forfeit."""
    seeded: bool = False
    """It has chance, and takes all of it from `engines.chance.draw`. New games then get a seed."""
    retractable: Sequence[type[Event]] = ()
    """These events, each with a `seat`, begin a move that may be taken back. Never drop one."""
    uncovers: Callable[[Event, Seat], bool] = lambda event, seat: False
    """It says whether an event shows that seat something hidden. Its earlier moves then stand."""
    beyond_protocol: Callable[[State], Refusal | None] = lambda state: None
    """It says why the game's TCP protocol cannot follow this table, if its options are beyond
    it."""
    colours: Sequence[str] = ()
    """These name each seat's colour, where a player may choose one against the computer."""

    view: Callable[[Game[State], Viewer], View]
    """It gives what a viewer may know of the game, as an attrs value that converts to JSON."""
    reveal: Callable[[Event, Viewer], Event]
    """It gives a viewer's version of one of the game's own events, built from an allow-list."""
    describe: Callable[[Event, Names], str]
    """It gives a sentence for a revealed event."""

    legal: Callable[[View], Sequence[Command]]
    """It gives what the viewer may do now, which is nothing for those without a seat."""
    bot: Callable[[View, Random], Command | None]
    """It gives the computer's choice, or None while it has nothing to do."""
    levels: Mapping[int, Level[View]] = field(factory=dict)
    """Levels count from 1, the weakest. A table that names no level has `bot`."""
    hint: Callable[[View, Random], Command | None] | None = None
    """It gives advice for a person, or None where that would be unfair."""
    preview: Callable[[View, Command | None], Preview[View] | Refusal] | None = None
    """It is for games with too many moves to list. With no draft, it gives the ways to begin."""
    options_of: Callable[[View], Mapping[str, object]] = lambda view: {}
    """It gives the chosen options by name. An invitation shows them, and a rematch keeps them."""
    analyst: Analyst[State] | None = None
    """It judges the moves of a game that is over."""
    openings: Openings[State] | None = None
    """It lets the first moves of its games be explored."""


AnyRules: TypeAlias = Rules[Any, Any]
