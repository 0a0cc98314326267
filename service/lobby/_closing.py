"""How an offer ends with no game: it is declined or withdrawn, or it lapses."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import Connection, delete, select, tuple_

from engines import referee
from engines.table import Exit, Started, Status, Table, Unseated
from engines.values import Code, GameId, PlayerId, Refusal
from service.games import GameAppend, LiveGames, abandon_in, games, seats, summaries_of
from service.kernel import (
    Database,
    Job,
    JobKind,
    Transaction,
    cancel_job,
    due_times,
    in_batches,
    schedule,
)
from service.lobby._challenges import NO_SUCH_CHALLENGE, is_challenged, parties_to, waiting_for
from service.lobby._offers import DECLINED, LAPSE, LAPSED, WITHDRAWN
from service.lobby._tables import challenges, rating_limits
from service.notes import Note, add_notes, inbox_changed

LEAVE_LOBBY = JobKind("leave_lobby")
"""Only the game's rules know what follows from leaving a lobby that others stay in."""
TOO_LATE = Refusal("The game has already started.", Code.STALE)


async def decline_challenge(
    tables: LiveGames, kind: str, game_id: GameId, player: PlayerId
) -> Refusal | None:
    refusal = await tables.context.writer.decide(partial(_decline, game_id, player))
    await tables.catch_up([game_id])
    return refusal


async def withdraw_offer(
    tables: LiveGames, kind: str, game_id: GameId, player: PlayerId
) -> Refusal | None:
    """Leaves a table that waits. It is never a resignation, and is safe to repeat."""
    async with tables.locked(kind, game_id) as table:
        if table is None or (seat := table.journal.game.table.seat_of(player)) is None:
            return None
        rules, rng = table.rules, table.context.rng
        refusal = await table.commit(
            lambda game: (
                TOO_LATE
                if game.table.started
                else referee.leave(rules, game, seat, Exit.RESIGNED, rng)
                if game.table.seat_of(player) == seat
                else ()
            )
        )
        return refusal if refusal is TOO_LATE else None


def close_offers(connection: Connection, player: PlayerId) -> None:
    """Declines all that the player has been sent, and withdraws all that they have sent."""
    _close_offers(connection, player, only_challenges=False)


def close_challenges(connection: Connection, player: PlayerId) -> None:
    """It is for an erasure, which goes on to leave the player's other tables a few at a time."""
    _close_offers(connection, player, only_challenges=True)


def _close_offers(connection: Connection, player: PlayerId, *, only_challenges: bool) -> None:
    for game_id in connection.scalars(waiting_for(player)).all():
        _decline(game_id, player, connection)
    own = select(seats.c.game_id).filter_by(player_id=player, status=Status.WAITING.value)
    parties = parties_to(connection, ids := connection.scalars(own).all())
    for game_id, found in summaries_of(connection, parties if only_challenges else ids).items():
        others = len(found.table.people) - 1
        if not others or (others == 1 and game_id in parties):
            _close(connection, game_id, WITHDRAWN, by=player)
        else:
            schedule(connection, LEAVE_LOBBY, f"{found.table.kind}:{game_id}:{player}")


def close_offers_between(connection: Connection, one: PlayerId, other: PlayerId) -> None:
    """Declines the challenges and rematches that either has sent the other."""
    for sender, named in (one, other), (other, one):
        sent = waiting_for(named).where(challenges.c.challenger_id == sender)
        for game_id in connection.scalars(sent).all():
            _decline(game_id, named, connection)


def follow_offers(
    database: Database, connection: Connection, appends: Sequence[GameAppend]
) -> None:
    """Keeps the time at which each offer lapses, and clears up after those who stop waiting."""
    waited = [
        each
        for each in appends
        if not each.table.started or (each.state is not None and Started() in each.events)
        if not each.table.has_bots
    ]
    if not waited:
        return
    parties = parties_to(connection, [each.id for each in waited if each.table.private])
    for append in waited:
        table = append.table
        sender, named = parties.get(append.id, (None, []))
        if sender is not None:
            inbox_changed(connection, [sender, *named])
        elif table.private or not table.terms.slow:
            continue
        if table.started or table.over:
            cancel_job(connection, LAPSE, append.id)
        elif sender is not None and table.seat_of(sender) is None and len(table.seats) < 2:
            schedule(connection, LAPSE, append.id, payload=WITHDRAWN)
        else:
            schedule(connection, LAPSE, append.id, after=_lifetime(connection, table))
    _after_searches(connection, [each for each in waited if not each.table.private])


def restore_lapses(database: Database, connection: Connection) -> None:
    """An offer of an earlier release has no time to lapse, and gets a whole lifetime from now."""
    waiting = select(games.c.id).filter_by(status=Status.WAITING.value)
    named = set(connection.scalars(waiting.where(games.c.id.in_(select(challenges.c.game_id)))))
    for ids in in_batches(named.union(connection.scalars(waiting.filter_by(listed=True)))):
        owed = due_times(connection, LAPSE, ids)
        for id, found in summaries_of(connection, ids).items():
            if str(id) not in owed and (id in named or found.table.terms.slow):
                schedule(connection, LAPSE, id, after=_lifetime(connection, found.table))


async def lapse(tables: LiveGames, job: Job) -> None:
    def close(connection: Connection) -> None:
        job.finish(connection)
        _close(connection, GameId(int(job.key)), WITHDRAWN if job.payload == WITHDRAWN else LAPSED)

    await tables.context.writer.decide(close)


async def leave_lobby(tables: LiveGames, job: Job) -> None:
    kind, game_id, player = job.key.split(":")
    if kind in tables.hosted:
        await withdraw_offer(tables, kind, GameId(int(game_id)), PlayerId(int(player)))


def _decline(game_id: GameId, player: PlayerId, connection: Connection) -> Refusal | None:
    """The table stays for any others who are named, or who have a seat."""
    # Two who decline on two servers must not each leave the table to the other.
    connection.execute(select(challenges).filter_by(game_id=game_id).with_for_update()).all()
    if not is_challenged(connection, player, game_id):
        return NO_SUCH_CHALLENGE
    sender, named = parties_to(connection, [game_id])[game_id]
    seated = connection.scalars(select(seats.c.seat).filter_by(game_id=game_id)).all()
    if len(named) == len(seated) == 1:
        abandon_in(connection, game_id, DECLINED, if_waiting=True)
    else:
        connection.execute(delete(challenges).filter_by(game_id=game_id, player_id=player))
        inbox_changed(connection, [player])
    follows = connection.scalar(select(games.c.follows).filter_by(id=game_id))
    text = f"{{other}} declined your {'challenge' if follows is None else 'rematch'}."
    add_notes(connection, [Note(sender, "challenge.declined", text, game=game_id, other=player)])
    return None


def _close(
    connection: Connection, game_id: GameId, reason: str, by: PlayerId | None = None
) -> None:
    found = summaries_of(connection, [game_id]).get(game_id)
    if found is None or found.table.status is not Status.WAITING:
        return
    abandon_in(connection, game_id, reason, if_waiting=True)
    type, text = ("offer.lapsed", "The offer lapsed, as no game came of it in time.")
    if reason == WITHDRAWN:
        type, text = "offer.withdrawn", "The offer was withdrawn before the game began."
    told = (each.player for each in found.table.seats.values() if each.player != by)
    add_notes(connection, (Note(each, type, text, game=game_id) for each in told))


def _lifetime(connection: Connection, table: Table) -> float:
    """It outlasts the two waits, of one turn each, that a slow lobby may need."""
    turn = table.terms.control.time / 1000 if table.terms.control else 0
    return max(Transaction.of(connection).runtime.settings.offer_lifetime, 3 * turn)


def _after_searches(connection: Connection, appends: Sequence[GameAppend]) -> None:
    left = [
        (append, append.before.table.seats[event.seat].player, event.moved)
        for append in appends
        for event in append.events
        if isinstance(event, Unseated) and append.before
    ]
    if ended := [each.id for each in appends if each.table.started or each.table.over]:
        connection.execute(delete(rating_limits).where(rating_limits.c.game_id.in_(ended)))
    if gone := [(append.id, player) for append, player, _ in left if append.id not in ended]:
        connection.execute(
            delete(rating_limits).where(tuple_(*rating_limits.primary_key).in_(gone))
        )
    text = "You were not ready in time, and the others have begun without you."
    add_notes(
        connection,
        (
            Note(player, "offer.lapsed", text, game=append.id)
            for append, player, moved in left
            if moved and append.table.terms.slow
        ),
    )
