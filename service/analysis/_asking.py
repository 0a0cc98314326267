"""Asking for an analysis, within a player's allowance."""

from functools import partial

from sqlalchemy import Connection, delete, func, insert, select

from engines.values import Code, GameId, PlayerId, Refusal
from service.analysis._judging import ANALYSE
from service.analysis._reading import NOT_ASKED, Analysis, AnalysisStatus, obstacle, standing_of
from service.analysis._tables import analyses, judgements, requests
from service.base import SECOND
from service.games import length_of
from service.history import HostedGames, find_game
from service.kernel import Context, QueryRunner, Transaction, schedule

MOST_WAITING = 200
"""The limit is for all players together."""
_DAY = 86_400 * SECOND

QUEUE_FULL = Refusal("Too many games are waiting to be analysed. Try again later.", Code.TOO_MANY)


async def ask_for_analysis(
    context: Context, hosted: HostedGames, player: PlayerId, game_id: int, *, again: bool = False
) -> Refusal | None:
    """It costs nothing if the analysis is under way, or is done and not wanted `again`.

    Raises NotFound or DamagedGame.
    """
    look = partial(_what_to_do, hosted=hosted, game_id=game_id, again=again)
    kind = await context.part(QueryRunner).threads.run(look)
    if not isinstance(kind, str):
        return kind
    return await context.writer.decide(
        partial(_begin, hosted, kind, GameId(game_id), player, again)
    )


def _what_to_do(
    connection: Connection, hosted: HostedGames, game_id: int, again: bool
) -> str | Refusal | None:
    """Returns the game's kind if it is to be analysed."""
    standing = standing_of(connection, hosted, game_id)
    listed = find_game(connection, game_id)
    if isinstance(standing, Analysis):
        wanted = _is_wanted(standing.status, again or standing.outdated)
        return (obstacle(connection, hosted, listed) or listed.kind) if wanted else None
    return listed.kind if standing is NOT_ASKED else standing


def _is_wanted(status: str, anew: bool) -> bool:
    return status == AnalysisStatus.FAILED or (status == AnalysisStatus.DONE and anew)


def _begin(
    hosted: HostedGames,
    kind: str,
    game: GameId,
    player: PlayerId,
    again: bool,
    connection: Connection,
) -> Refusal | None:
    transaction, analyst = Transaction.of(connection), hosted[kind].rules.analyst
    assert analyst is not None
    transaction.database.lock_players(connection, [player])
    old = connection.execute(select(analyses).filter_by(game_id=game).with_for_update()).first()
    if old and not _is_wanted(old.status, again or old.revision < analyst.revision):
        return None
    if refusal := _spend_allowance(connection, player, game):
        return refusal
    if old:
        for table in (analyses, judgements):
            connection.execute(delete(table).filter_by(game_id=game))
    row = game, AnalysisStatus.WAITING.value, analyst.revision, 0, length_of(connection, game)
    connection.execute(insert(analyses).values(row))
    schedule(connection, ANALYSE.of(kind), game)
    return None


def _spend_allowance(connection: Connection, player: PlayerId, game: GameId) -> Refusal | None:
    transaction, count = Transaction.of(connection), select(func.count())
    most, now = transaction.runtime.settings.limits.analyses_per_day, transaction.now
    theirs = requests.c.player_id == player
    connection.execute(delete(requests).where(theirs, requests.c.at <= now - _DAY))
    if connection.execute(count.where(theirs)).scalar_one() >= most:
        reason = f"You have asked for as many analyses as a day allows ({most}). Try again later."
        return Refusal(reason, Code.TOO_MANY)
    waiting = count.where(analyses.c.status == AnalysisStatus.WAITING.value)
    if connection.execute(waiting).scalar_one() >= MOST_WAITING:
        return QUEUE_FULL
    request = transaction.database.insert(requests).values((player, now, game))
    connection.execute(request.on_conflict_do_nothing())
    return None
