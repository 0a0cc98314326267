"""Makes a player's offer, or their game against the computer, whichever way they have come."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from engines.referee import NOT_SEATED
from engines.values import Audience, GameId, PlayerId, Refusal
from service.base import StorageError
from service.games import LiveGames, Record, Subscription, all_records
from service.kernel import Context, IdempotencyKey, once
from service.lobby import (
    NEEDS_A_CONNECTION,
    NO_REMATCH,
    NO_SUCH_GAME,
    TableRequest,
    next_in_series,
    objection_to_challenge,
    read_options,
    send_challenge,
)
from service.players import bot_players, erased_among
from service.sessions._session import PlayerSession


async def request_table(
    context: Context,
    session: PlayerSession,
    asked: TableRequest,
    key: IdempotencyKey | None = None,
) -> Refusal | None:
    """Leaves the session at the table. It is for a session that ends with its request."""

    async def make() -> GameId | Refusal:
        record = key.record if key else None
        if asked.against == "anyone":
            return await _search(context, session, asked, record) or _place(session)
        return await _open(context, session, asked, record) or _place(session)

    return await _go_to(session, await once(context, key, make))


async def connect_to_table(
    context: Context, session: PlayerSession, game_id: GameId | None, search: TableRequest | None
) -> Refusal | None:
    """Takes a connection to the table that it names; or, if that has no seat, to a search's."""
    refusal: Refusal | None = NO_SUCH_GAME
    terms = search.terms(context.part(LiveGames).hosted[search.kind]) if search else None
    limits = search.limits if search and not isinstance(terms, Refusal) else None
    if game_id is not None:
        refusal = await session.come_back(game_id, may_sit=search is None, limits=limits)
    if refusal is None or terms is None:
        return refusal
    return terms if isinstance(terms, Refusal) else await session.match(terms=terms, limits=limits)


async def ask_for_rematch(
    context: Context,
    session: PlayerSession,
    changes: Mapping[str, object],
    key: IdempotencyKey | None = None,
) -> Refusal | None:
    """From a game that is over, it offers the same again, or accepts another's offer of it."""
    at = session.subscription
    if at is None or isinstance(at.viewer, Audience):
        return NOT_SEATED
    if not (at.table.over and at.table.started):
        return Refusal("A rematch follows a game that is over.")
    hosted_game = context.part(LiveGames).hosted[at.table.kind]
    chosen = {**hosted_game.rules.options_of(at.view), **changes}
    if isinstance(options := read_options(hosted_game, chosen), Refusal):
        return options

    async def make() -> GameId | Refusal:
        if hosted_game.rules.max_seats == 1 and await session.resume():
            return _place(session)
        refusal = await _cannot_be_asked(context, at, session.player.id)
        record = key.record if key else None
        refusal = refusal or await session.follow_on(options, together=False, record=record)
        return refusal or _place(session)

    return await _go_to(session, await once(context, key, make))


async def _search(
    context: Context,
    session: PlayerSession,
    asked: TableRequest,
    record: Record | None,
) -> Refusal | None:
    if isinstance(terms := asked.terms(context.part(LiveGames).hosted[asked.kind]), Refusal):
        return terms
    if not terms.slow:
        return NEEDS_A_CONNECTION
    return await session.match(terms=terms, limits=asked.limits, record=record, passing=True)


async def _open(
    context: Context, session: PlayerSession, asked: TableRequest, record: Record | None
) -> Refusal | None:
    hosted_game, player = context.part(LiveGames).hosted[asked.kind], session.player.id
    rules = hosted_game.rules
    if isinstance(terms := asked.terms(hosted_game), Refusal):
        return terms
    if isinstance(seat := asked.seat(rules, context.rng), Refusal):
        return seat
    if isinstance(options := read_options(hosted_game, asked.options), Refusal):
        return options
    # Alone, a player could keep a run going by leaving every lost cause unfinished.
    if rules.max_seats == 1 and await session.resume():
        return None
    if (opponent := asked.opponent) is not None:
        # The transaction checks again. This spares it, and the player's allowance, most refusals.
        sides = player, opponent, context.clock(), context.settings.limits.challenges_per_day
        if refusal := await context.reader.run(lambda db: objection_to_challenge(db, *sides)):
            return refusal
        record = all_records(record, partial(send_challenge, player, [opponent]))
    wanted = (asked.bots or 1) if asked.against == "computer" else 0
    bots = await bot_players(context, min(wanted, rules.max_seats - 1))
    return await session.open(
        options, private=True, bots=bots, terms=terms, seat=seat, record=record
    )


async def _cannot_be_asked(
    context: Context, at: Subscription[Any], player: PlayerId
) -> Refusal | None:
    """An account's key is noticed only by the server that it was used on."""
    table = context.part(LiveGames).loaded(at.table.kind, at.game_id)
    by_key = table.viewers.over_tcp if table else ()
    others = {
        s: at.players[s] for s, o in at.table.seats.items() if not o.bot and o.player != player
    }
    if not others or any(each.protected and seat not in by_key for seat, each in others.items()):
        return None
    if (await context.reader.run(partial(next_in_series, at.game_id, player))).game is not None:
        return None
    if await context.reader.run(partial(erased_among, ids=[each.id for each in others.values()])):
        return NO_REMATCH
    names = " and ".join(each.name for each in others.values())
    return Refusal(f"{names} played over TCP, where a rematch cannot be offered.")


async def _go_to(session: PlayerSession, made: GameId | Refusal) -> Refusal | None:
    """A repeated request is shown the first one's table, even if its player has left that."""
    if isinstance(made, Refusal):
        return made
    if session.subscription is not None and session.subscription.game_id == made:
        return None
    return await session.join(made, may_sit=False, passing=True) and await session.watch(made)


def _place(session: PlayerSession) -> GameId:
    if session.subscription is None:
        raise StorageError("the table was unloaded during a request")
    return session.subscription.game_id
