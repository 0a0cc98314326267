"""Finds the games that do not replay, on every core if there are many."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

from attrs import Factory, define

from engines import referee
from engines.contract import AnyRules, Game
from engines.table import Seated, Table, TableEvent
from engines.values import Audience, Event, Names
from service.base import MAX_ID, DamagedGame
from service.games import (
    SET_ASIDE,
    WHOLE_LOG,
    HostedGame,
    StoredEvent,
    by_game,
    events,
    fits,
    has_a_time,
    kind_of,
    replay_log,
)
from service.kernel import connect, stream

LoadGames: TypeAlias = Callable[[], Mapping[str, HostedGame]]
"""It is a module's function, since that can be sent to another process and rules cannot."""
IdRange: TypeAlias = tuple[int | None, int | None]

GAMES_IN_A_SHARE = 1000


@define
class Findings:
    games: int = 0
    events: int = 0
    problems: list[str] = Factory(list)


@contextmanager
def replaying(location: str, load_games: LoadGames, games: int) -> Iterator[Iterator[Findings]]:
    """Other processes start at once. They need no shared snapshot: a game's log only grows."""
    shares = games // GAMES_IN_A_SHARE + 1
    # Ids are random, so equal ranges are about equal work.
    ranges = pairwise([None, *(MAX_ID * n // shares for n in range(1, shares)), None])
    replay = partial(_replay_range, location, load_games)
    if shares == 1:
        yield map(replay, ranges)
        return
    pool = ProcessPoolExecutor(
        mp_context=multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool.map(replay, ranges)
    finally:
        pool.shutdown(cancel_futures=True)


def _replay_range(location: str, load_games: LoadGames, ids: IdRange) -> Findings:
    (first, beyond), query, hosted, found = ids, WHOLE_LOG, load_games(), Findings()
    if first is not None:
        query = query.where(events.c.game_id >= first)
    if beyond is not None:
        query = query.where(events.c.game_id < beyond)
    with closing(connect(location, create=False)) as database, database.reading() as connection:
        for rows in by_game(stream(connection, query)):
            found.games += 1
            found.events += len(rows)
            if damage := find_damage(hosted, rows):
                found.problems.append(str(damage))
    return found


def find_damage(
    hosted: Mapping[str, HostedGame], rows: Sequence[StoredEvent]
) -> DamagedGame | None:
    if rows[-1].type == SET_ASIDE:
        return None
    try:
        if (hosted_game := hosted.get(kind_of(rows[0]))) is None:
            return DamagedGame(rows[0].game_id, 1, "is of an unknown kind of game")
        table, names = Table(), {}
        for row, event, game in replay_log(hosted_game.rules, hosted_game.codec, rows):
            if table.ending or (isinstance(event, TableEvent) and not fits(table, event)):
                return DamagedGame(row.game_id, row.version, "cannot be applied")
            if not has_a_time(row):
                return DamagedGame(row.game_id, row.version, "has an impossible time")
            if isinstance(event, Seated):
                names[event.seat] = ""
            if not _can_be_shown(
                hosted_game.rules, event, names, game if row is rows[-1] else None
            ):
                return DamagedGame(row.game_id, row.version, "makes no sense in its game")
            table = game.table
    except DamagedGame as damage:
        return damage
    return None


def _can_be_shown(rules: AnyRules, event: Event, names: Names, last: Game[Any] | None) -> bool:
    """Replaying checks no rule, so it lets pass a move by a seat that does not exist."""
    try:
        referee.describe(rules, referee.reveal(rules, event, Audience.HINDSIGHT), names)
        if last is not None:
            rules.view(last, Audience.HINDSIGHT)
    except Exception:
        return False
    return True
