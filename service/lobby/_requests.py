"""What a player asks of a new table, by the form or by the API, and whether it can be had."""

from collections.abc import Mapping
from random import Random
from typing import Literal

from attrs import field, frozen

from engines.clock import NO_CLOCK
from engines.contract import AnyRules
from engines.table import Terms
from engines.values import Refusal, Seat
from service.games import HostedGame
from service.kernel import from_json, to_json
from service.lobby._terms import read_terms
from service.lobby._vetoes import RatingLimits

Against = Literal["friend", "computer", "anyone"]

NEEDS_A_CONNECTION = Refusal(
    "Against anyone, choose a clock of an hour a turn or more. With less, a seat is kept only"
    " while its player is connected, so find a table over the WebSocket."
)
PUBLIC_OPTIONS = Refusal("Public tables have the server's own options.")
ONLY_THE_COMPUTER = Refusal("A level and bots are for games against the computer.")
ONLY_A_FRIEND = Refusal("An opponent is named only for a game against a friend.")
ONLY_A_SEARCH = Refusal("Limits on rating are for a game against anyone.")
PUBLIC_COLOUR = Refusal("A colour is chosen only against a friend or the computer.")


@frozen
class TableRequest:
    kind: str
    against: Against
    clock: str | None = None
    """If it is not chosen, a public table has the server's, and a private one has none."""
    rated: bool = True
    options: Mapping[str, object] = field(factory=dict)
    level: int | None = None
    colour: str | None = None
    bots: int | None = None
    opponent: int | None = None
    """It is the player to challenge."""
    min_rating: int | None = None
    max_rating: int | None = None

    def terms(self, hosted_game: HostedGame) -> Terms | Refusal:
        """It also refuses choices that do not go together."""
        usual = hosted_game.terms.clock if self.against == "anyone" else NO_CLOCK
        return self._mismatch(hosted_game.rules) or read_terms(
            hosted_game, usual if self.clock is None else self.clock, self.rated, self.level
        )

    @property
    def limits(self) -> RatingLimits:
        return RatingLimits(self.min_rating, self.max_rating)

    def seat(self, rules: AnyRules, rng: Random) -> Seat | Refusal | None:
        if self.colour is None:
            return None
        if not rules.colours:
            return Refusal(f"{rules.title} has no colours to choose from.")
        if self.colour == "random":
            return Seat(rng.randrange(len(rules.colours)))
        if self.colour not in rules.colours:
            return Refusal(f"The colour is {', '.join(rules.colours)} or random.")
        return Seat(rules.colours.index(self.colour))

    def _mismatch(self, rules: AnyRules) -> Refusal | None:
        if rules.max_seats == 1 and (self.against == "anyone" or self.opponent is not None):
            return Refusal(f"{rules.title} is for one player.")
        if self.against != "computer" and (self.level, self.bots) != (None, None):
            return ONLY_THE_COMPUTER
        if self.against != "friend" and self.opponent is not None:
            return ONLY_A_FRIEND
        if self.against != "anyone":
            return ONLY_A_SEARCH if self.limits else None
        if self.colour is not None:
            return PUBLIC_COLOUR
        return PUBLIC_OPTIONS if self.options else self.limits.objection()


def read_options(hosted_game: HostedGame, chosen: Mapping[str, object]) -> object | Refusal:
    """Returns the host's defaults, with what the player chose."""
    return from_json({**to_json(hosted_game.options), **chosen}, hosted_game.rules.options)
