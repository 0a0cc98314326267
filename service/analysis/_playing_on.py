"""Opens a casual game against the computer, from a position of a game that is over."""

from functools import partial

from sqlalchemy import Connection

from engines._playing_on import continuation
from engines.clock import NO_CLOCK
from engines.table import Status
from engines.values import Code, Decision, GameId, PlayerId, Refusal, Seat
from service.analysis._reading import MOST_EVENTS
from service.base import Address
from service.games import LiveGames, length_of
from service.history import HostedGames, Replay, find_game
from service.kernel import Context, IdempotencyKey, QueryRunner, once
from service.lobby import despite_conflicts, read_terms
from service.players import Player, Quota, Quotas, bot_players
from service.sessions import TOO_MANY_GAMES

STILL_PLAYED = Refusal("A game can be played on once it is over.", Code.STALE)


async def play_on(
    context: Context,
    hosted: HostedGames,
    player: Player,
    address: Address,
    game_id: int,
    *,
    version: int,
    colour: str | None = None,
    level: int | None = None,
    key: IdempotencyKey | None = None,
) -> GameId | Refusal:
    """The player takes that colour, or else the side to move. Raises NotFound or DamagedGame."""
    (bot,) = await bot_players(context, 1)
    players = {False: player.id, True: bot.id}
    kind, events = await context.part(QueryRunner).threads.run(
        partial(_first_events, hosted, game_id, version, players, colour, level)
    )
    if isinstance(events, Refusal):
        return events

    async def make() -> GameId | Refusal:
        if not context.part(Quotas).take(Quota.SEATS, address):
            return TOO_MANY_GAMES
        async with context.part(LiveGames).new(kind) as table:
            made = table.journal.game_id
            record = partial(key.record, made=made) if key else None
            seated = {player.id: player, bot.id: bot}
            return await table.commit(lambda _: events, seated, lambda _: record) or made

    return await once(context, key, partial(despite_conflicts, make))


def _first_events(
    hosted: HostedGames,
    game_id: int,
    version: int,
    players: dict[bool, PlayerId],
    colour: str | None,
    level: int | None,
    connection: Connection,
) -> tuple[str, Decision]:
    listed = find_game(connection, game_id)
    if listed.status not in (Status.FINISHED, Status.ABANDONED):
        return listed.kind, STILL_PLAYED
    if length_of(connection, listed.id) > MOST_EVENTS:
        return listed.kind, Refusal(f"A game of over {MOST_EVENTS:,} events cannot be played on.")
    events, _ = Replay(connection, hosted, game_id).record()
    rules = hosted[listed.kind].rules
    if isinstance(terms := read_terms(hosted[listed.kind], NO_CLOCK, False, level), Refusal):
        return listed.kind, terms
    if colour is not None and colour not in rules.colours:
        return listed.kind, Refusal(f"{rules.title} has no such colour.")
    seat = None if colour is None else Seat(rules.colours.index(colour))
    return listed.kind, continuation(rules, listed.id, events, version, players, seat, terms)
