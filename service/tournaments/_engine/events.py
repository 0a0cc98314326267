"""A tournament's stream holds these events. Rounds and boards count from 1."""

from enum import StrEnum
from typing import Any, NewType, TypeAlias

from attrs import field, frozen, validators

from engines.table import Terms
from engines.values import Event, GameId, PlayerId

TournamentId = NewType("TournamentId", int)

Draw: TypeAlias = tuple[tuple[PlayerId, ...], ...]
"""A draw says who meets whom in a round, by board. One player alone has a bye."""

# An event that was edited by hand counts as damaged, and so never reaches the list of tournaments.
_AN_ID: Any = validators.in_(range(2**32))
_A_TIME = validators.in_(range(250 * 10**15))


class Format(StrEnum):
    ROUND_ROBIN = "round_robin"
    SWISS = "swiss"
    KNOCKOUT = "knockout"


class Verdict(StrEnum):
    """A verdict is a game's outcome. It names the players by their order in the pairing."""

    FIRST_WON = "first_won"
    SECOND_WON = "second_won"
    DRAWN = "drawn"
    FIRST_ABSENT = "first_absent"
    SECOND_ABSENT = "second_absent"
    BOTH_ABSENT = "both_absent"
    VOID = "void"
    """Neither scores: the game was annulled or abandoned, or both had left."""


class Departure(StrEnum):
    WITHDREW = "withdrew"
    REMOVED = "removed"
    ABSENT = "absent"


class Ending(StrEnum):
    PLAYED_OUT = "played_out"
    TOO_FEW = "too_few"
    UNPAIRABLE = "unpairable"
    CALLED_OFF = "called_off"
    LAPSED = "lapsed"


@frozen(kw_only=True)
class Plan:
    """A plan is all that the organiser chose, but for the name, which a person typed."""

    kind: str
    format: Format
    terms: Terms
    show_up: int
    """A player has this many milliseconds for their first move of each game."""
    options: dict[str, Any] = field(factory=dict)
    games: int = 1
    """Each pairing plays this many."""
    rounds: int | None = None
    """Only a Swiss has a choice. With none, it plays enough to find a winner."""
    private: bool = False
    """It is not listed, and only those who have its invitation can enter."""
    starts_at: int | None = field(default=None, validator=validators.optional(_A_TIME))
    """It is a time of day, as they are stored. With none, the organiser starts it."""


@frozen
class Created(Event):
    tag = "tournament_created"
    id: TournamentId = field(validator=_AN_ID)
    organiser: PlayerId | None = field(validator=validators.optional(_AN_ID))
    """One that the operator made has none."""
    plan: Plan = field()
    at: int = field(validator=_A_TIME)


@frozen
class Entered(Event):
    tag = "player_entered"
    player: PlayerId = field(validator=_AN_ID)


@frozen
class Left(Event):
    tag = "player_left"
    player: PlayerId
    why: Departure


@frozen
class Began(Event):
    tag = "tournament_began"
    seeds: tuple[PlayerId, ...]
    """The strongest comes first."""
    rounds: int
    at: int = field(validator=_A_TIME)


@frozen
class RoundPaired(Event):
    tag = "round_paired"
    draw: Draw
    reserve: tuple[Draw, ...] = ()
    """A Swiss that could run out of opponents keeps one way to pair all its later rounds."""


@frozen
class GameAssigned(Event):
    """A pairing has its next game, which is opened in the same transaction."""

    tag = "game_assigned"
    round: int
    board: int
    game: GameId


@frozen
class GameScored(Event):
    """A game is scored when it ends, and again whenever it is annulled or restored."""

    tag = "game_scored"
    round: int
    board: int
    game: GameId
    outcome: Verdict


@frozen
class Conceded(Event):
    """The games that a pairing has yet to begin will not be played."""

    tag = "pairing_conceded"
    round: int
    board: int
    outcome: Verdict


@frozen
class ResultSet(Event):
    """The organiser's word replaces the outcome of each of a pairing's games."""

    tag = "result_set"
    round: int
    board: int
    outcome: Verdict


@frozen
class Concluded(Event):
    tag = "tournament_concluded"
    why: Ending


@frozen
class Cancelled(Event):
    tag = "tournament_cancelled"
    why: Ending


EVENTS = (
    Created,
    Entered,
    Left,
    Began,
    RoundPaired,
    GameAssigned,
    GameScored,
    Conceded,
    ResultSet,
    Concluded,
    Cancelled,
)
