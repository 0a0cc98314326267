"""Opens a table as a player has asked, whether by the form or by the API."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

from attrs import evolve, field, frozen

from adapters.web._seating import come_to, place_of, player_session_of
from engines.clock import NO_CLOCK
from engines.contract import AnyRules
from engines.table import Terms
from engines.values import Refusal, Seat
from service import GameService
from service.base import Address
from service.games import HostedGame, Subscription
from service.kernel import from_json, to_json
from service.lobby import objection_to_challenge, read_terms, record_challenge
from service.players import Player, bot_players

Against = Literal["friend", "computer", "anyone"]

NEEDS_A_CONNECTION = Refusal(
    "Against anyone, choose a clock of an hour a turn or more. With less, a seat is kept only"
    " while its player is connected, so find a table over the WebSocket."
)
PUBLIC_OPTIONS = Refusal("Public tables have the server's own options.")
ONLY_THE_COMPUTER = Refusal("A level, a colour and bots are for games against the computer.")
ONLY_A_FRIEND = Refusal("An opponent is named only for a game against a friend.")


@frozen
class TableRequest:
    kind: str
    against: Against
    clock: str | None = None
    """If not chosen, the server's at a public table, and none at a private one."""
    rated: bool = True
    options: Mapping[str, object] = field(factory=dict)
    level: int | None = None
    colour: str | None = None
    bots: int | None = None
    opponent: int | None = None
    """The player to challenge."""

    def terms(self, hosted_game: HostedGame) -> Terms | Refusal:
        usual = hosted_game.terms.clock if self.against == "anyone" else NO_CLOCK
        return read_terms(
            hosted_game, usual if self.clock is None else self.clock, self.rated, self.level
        )


def read_options(hosted_game: HostedGame, chosen: Mapping[str, object]) -> object | Refusal:
    """The host's defaults, with what the player chose."""
    return from_json({**to_json(hosted_game.options), **chosen}, hosted_game.rules.options)


async def open_table(
    service: GameService, player: Player, address: Address, asked: TableRequest
) -> Subscription[Any] | Refusal:
    hosted_game = service.hosted[asked.kind]
    if refusal := _mismatch(hosted_game.rules, asked):
        return refusal
    if isinstance(terms := asked.terms(hosted_game), Refusal):
        return terms
    if isinstance(seat := _seat_for(service, hosted_game.rules, asked.colour), Refusal):
        return seat
    if asked.opponent is not None:
        return await _challenge(service, player, address, asked, asked.opponent)
    if asked.against != "anyone":
        bots = (asked.bots or 1) if asked.against == "computer" else 0
        return await open_private_table(
            service, asked.kind, player, address, asked.options, bots, terms, seat
        )
    if not terms.slow:
        return NEEDS_A_CONNECTION
    async with player_session_of(service, asked.kind, player, address) as player_session:
        return await player_session.match(terms=terms) or place_of(player_session)


async def open_private_table(
    service: GameService,
    kind: str,
    player: Player,
    address: Address,
    chosen: Mapping[str, object],
    bots: int,
    terms: Terms | None = None,
    seat: Seat | None = None,
) -> Subscription[Any] | Refusal:
    hosted_game = service.hosted[kind]
    if isinstance(options := read_options(hosted_game, chosen), Refusal):
        return options
    async with player_session_of(service, kind, player, address) as player_session:
        # Alone, a player could keep a run going by leaving every lost cause unfinished.
        if hosted_game.rules.max_seats == 1 and await player_session.resume():
            return place_of(player_session)
        computers = await bot_players(service.context, min(bots, hosted_game.rules.max_seats - 1))
        refusal = await player_session.open(
            options, private=True, bots=computers, terms=terms, seat=seat
        )
        return refusal or place_of(player_session)


async def _challenge(
    service: GameService, player: Player, address: Address, asked: TableRequest, opponent: int
) -> Subscription[Any] | Refusal:
    context = service.context
    sides: dict[str, Any] = {"challenger": player.id, "opponent": opponent, "now": context.clock()}
    if refusal := await context.reader.run(partial(objection_to_challenge, **sides)):
        return refusal
    opened = await open_table(service, player, address, evolve(asked, opponent=None))
    if isinstance(opened, Refusal):
        return opened
    if refusal := await context.writer.run(partial(record_challenge, game=opened.game_id, **sides)):
        async with player_session_of(service, asked.kind, player, address) as player_session:
            await come_to(player_session, opened.game_id)
            await player_session.resign(opened.version)
    return refusal or opened


def _mismatch(rules: AnyRules, asked: TableRequest) -> Refusal | None:
    if rules.max_seats == 1 and (asked.against == "anyone" or asked.opponent is not None):
        return Refusal(f"{rules.title} is for one player.")
    if asked.against != "computer" and (asked.level, asked.colour, asked.bots) != (None,) * 3:
        return ONLY_THE_COMPUTER
    if asked.against != "friend" and asked.opponent is not None:
        return ONLY_A_FRIEND
    return PUBLIC_OPTIONS if asked.against == "anyone" and asked.options else None


def _seat_for(service: GameService, rules: AnyRules, colour: str | None) -> Seat | Refusal | None:
    if colour is None:
        return None
    if not rules.colours:
        return Refusal(f"{rules.title} has no colours to choose from.")
    if colour == "random":
        return Seat(service.context.rng.randrange(len(rules.colours)))
    if colour not in rules.colours:
        return Refusal(f"The colour is {', '.join(rules.colours)} or random.")
    return Seat(rules.colours.index(colour))
