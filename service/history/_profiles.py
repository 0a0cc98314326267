"""Finding players, and what each has played."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

import orjson
from sqlalchemy import Connection, exists, func, select, tuple_

from engines.table import Exit, Result
from engines.values import GameId, PlayerId
from service.base import (
    MAX_NAME_LENGTH,
    BadQuery,
    NotFound,
    could_be_an_id,
    is_printable,
    search_form,
    to_datetime,
)
from service.games import HostedGame, games, seats
from service.history._games import ListedGame
from service.history._turns import games_to_resume
from service.holidays import on_holiday_until
from service.kernel import DEFAULT_LIMIT, AnyRow, page, read_cursor
from service.players import Realm, display_name, players, players_by_id
from service.ratings import (
    GAMES_TO_ESTABLISH,
    Victory,
    display,
    holds_a_rank,
    rank_of_best_run,
    rank_of_rating,
    ratings,
    standings,
)

MOST_RATINGS = 500
_MOST_TO_RESUME = 100
_AFTER_EVERY_CHARACTER = "\U0010ffff"


@dataclass(frozen=True)
class FoundPlayer:
    id: PlayerId
    name: str
    bot: bool
    """It is true of the computer, and of an account that says that it is a program."""
    created_at: datetime
    bot_account: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class PlayerList:
    players: list[FoundPlayer]
    next: str | None


@dataclass(frozen=True)
class RatingPoint:
    at: datetime
    game_id: GameId
    rating: float
    display: int = 0


@dataclass(frozen=True)
class BestWin:
    game_id: GameId
    at: datetime
    opponent: str
    opponent_id: PlayerId
    rating: float
    """It is the opponent's rating before the game."""
    display: int


@dataclass(frozen=True)
class Record:
    """A record counts rated games only."""

    kind: str
    games: int
    wins: int
    losses: int
    draws: int
    rating: float | None
    """It is None in a game for one."""
    rating_history: list[RatingPoint]
    """These are the latest ratings, oldest first."""
    display: int | None = None
    provisional: bool = False
    rank: int | None = None
    """It is their rank among all players. In a game for one it is that of their best run, if they
    have won.

    A player who is erased or suspended has none.
    """
    streak: int = 0
    """It counts wins in a row, up to their last game."""
    longest_streak: int = 0
    best_wins: list[BestWin] = field(default_factory=list)
    """These are their wins against the best-rated opponents, each named once."""
    established_rank: int | None = None
    """It is the rank that pages show. It leaves out provisional players, who have none."""


@dataclass(frozen=True)
class Profile(FoundPlayer):
    records: list[Record]
    games_to_resume: list[ListedGame]
    holiday_until: datetime | None = None


def find_players(
    connection: Connection, name: str, limit: int = DEFAULT_LIMIT, cursor: str | None = None
) -> PlayerList:
    """Lists the players whose name starts so, in any letter case."""
    if len(name) > MAX_NAME_LENGTH or not is_printable(name):
        raise BadQuery("name", f"must be at most {MAX_NAME_LENGTH} printable characters")
    start, key = search_form(name.strip()), (players.c.search_name, players.c.id)
    query = select(players).where(key[0] >= start, key[0] < start + _AFTER_EVERY_CHARACTER)
    if cursor:
        query = query.where(tuple_(*key) > tuple(read_cursor(cursor, str, int)))
    rows, following = page(connection, query.order_by(*key), limit, lambda r: (r.search_name, r.id))
    return PlayerList([_found(row) for row in rows], following)


def find_public_player(connection: Connection, player_id: int) -> FoundPlayer:
    query = select(players).where(players.c.id == player_id)
    if not could_be_an_id(player_id) or not (row := connection.execute(query).first()):
        raise NotFound(f"there is no player {player_id}")
    return _found(row)


def read_profile(
    connection: Connection, hosted: Mapping[str, HostedGame], player_id: int
) -> Profile:
    player = find_public_player(connection, player_id)
    theirs = connection.execute(select(standings).where(standings.c.player_id == player_id))
    by_kind = {standing.kind: standing for standing in theirs}
    ranked = bool(connection.scalar(select(holds_a_rank(player.id))))
    return Profile(
        **vars(player),
        records=[_record(connection, by_kind[kind], ranked) for kind in hosted if kind in by_kind],
        holiday_until=on_holiday_until(connection, player.id),
        games_to_resume=games_to_resume(connection, hosted, player.id, _MOST_TO_RESUME),
    )


def middle_places(connection: Connection, player: PlayerId, kind: str) -> dict[int, int]:
    """Counts, by place, the rated losses in which the player still finished ahead of someone."""
    own, other = seats.c, seats.alias().c
    ahead = exists().where(other.game_id == own.game_id, other.rank > own.rank)
    query = (
        select(own.rank, func.count())
        .join_from(seats, games, games.c.id == own.game_id)
        .where(own.player_id == player, own.kind == kind, own.result == Result.LOSS.value)
        .where(games.c.rated, own.exit.is_distinct_from(Exit.EXCUSED.value), ahead)
        .group_by(own.rank)
        .order_by(own.rank)
    )
    return {row[0]: row[1] for row in connection.execute(query)}


def _found(row: AnyRow) -> FoundPlayer:
    name = display_name(row.id, row.name)
    bot = row.realm == Realm.BOT or row.bot_account
    return FoundPlayer(row.id, name, bot, to_datetime(row.created_at), bot_account=row.bot_account)


def _record(connection: Connection, standing: AnyRow, ranked: bool) -> Record:
    latest = (
        select(ratings.c.at, ratings.c.game_id, ratings.c.rating)
        .filter_by(player_id=standing.player_id, kind=standing.kind)
        .order_by(ratings.c.at.desc())
        .limit(MOST_RATINGS)
    )
    history = [
        RatingPoint(to_datetime(at), game_id, round(rating, 3), display(rating))
        for at, game_id, rating in reversed(connection.execute(latest).all())
    ]
    tally = standing.kind, standing.games, standing.wins, standing.losses, standing.draws
    streaks = standing.streak, standing.longest_streak
    if not history:
        rank = rank_of_best_run(connection, standing.kind, standing.player_id) if ranked else None
        return Record(*tally, None, [], None, False, rank, *streaks, established_rank=rank)
    provisional = standing.games < GAMES_TO_ESTABLISH
    rank_among = partial(rank_of_rating, connection, standing.kind, standing.rating)
    return Record(
        *tally,
        history[-1].rating,
        history,
        history[-1].display,
        provisional,
        rank_among() if ranked else None,
        *streaks,
        _best_wins(connection, standing),
        rank_among(established=True) if ranked and not provisional else None,
    )


def _best_wins(connection: Connection, standing: AnyRow) -> list[BestWin]:
    victories = list(map(Victory._make, orjson.loads(standing.best_wins)))
    beaten = players_by_id(connection, [victory.opponent for victory in victories])
    return [
        BestWin(game, to_datetime(at), beaten[them].name, them, round(rating, 3), display(rating))
        for rating, them, game, at in victories
    ]
