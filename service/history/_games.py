"""The list of games."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from enum import StrEnum
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Connection, func, select, true, tuple_

from engines.clock import NO_CLOCK
from engines.table import Exit, Result, Status
from engines.values import GameId, PlayerId, Seat
from service.base import (
    BadQuery,
    NotFound,
    could_be_an_id,
    from_datetime,
    player_as_typed,
    read_choice,
    to_datetime,
)
from service.games import STILL_SEATED, games, seats
from service.kernel import DEFAULT_LIMIT, AnyRow, AnySelect, cursor_of, merged_page, read_cursor
from service.players import display_name, players, players_called

_MOST_UNFINISHED = 100


@dataclass(frozen=True)
class Participant:
    seat: Seat
    id: PlayerId
    name: str
    bot: bool
    exit: Exit | None
    """It says why they were out before the end, if they were."""
    result: Result | None
    rank: int | None
    score: int | None
    bot_account: bool = field(default=False, kw_only=True)
    """Their account says that it is a program. `bot` is for the server's own computer."""


@dataclass(frozen=True)
class Outcome:
    winners: list[PlayerId]
    text: str


@dataclass(frozen=True)
class ListedGame:
    id: GameId
    kind: str
    status: Status
    rated: bool
    """Until the game ends, it says whether ratings are at stake; afterwards, whether it counted."""
    players: list[Participant]
    result: Outcome | None
    opened_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    time_control: str = field(default=NO_CLOCK, kw_only=True)
    casual: bool = field(default=False, kw_only=True)
    """Its players chose that it would not be rated."""
    tournament: int | None = field(default=None, kw_only=True)
    annulled: bool = field(default=False, kw_only=True)
    """A moderator has ruled that its result counts nowhere. It is then not `rated`."""


@dataclass(frozen=True)
class GameList:
    games: list[ListedGame]
    next: str | None


@dataclass(frozen=True)
class NotedGameList(GameList):
    note: str | None = None
    """It is there only when the search could match no game, and says why."""


class Sort(StrEnum):
    OPENED = "opened"
    ENDED = "ended"
    """A game that has yet to end goes by when it opened."""


@dataclass(frozen=True)
class Search:
    """A search is kept as it was typed. What is empty is left open."""

    kind: str | None = None
    status: str | None = None
    player: str | None = None
    since: str | None = None
    until: str | None = None
    zone: str | None = None
    """It is the zone, such as Europe/Oslo, of times which name none. An unknown one is UTC."""
    tournament: str | None = None
    sort: str | None = None
    """It is one of `Sort`, and `since` and `until` apply to the same time."""


def list_games(
    connection: Connection,
    kinds: Collection[str],
    search: Search,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> GameList:
    """Lists them newest first."""
    query: AnySelect = select(games).where(games.c.listed == true())
    # A player's games are filtered and sorted in the index of their seats.
    by, game_id = (seats.c, seats.c.game_id) if search.player else (games.c, games.c.id)
    if search.player:
        called = players_called(connection, player_as_typed(search.player))
        theirs = [player.id for player in called]
        query = query.join(seats, game_id == games.c.id).where(by.player_id.in_(theirs))
    query = query.where(*_conditions(by, kinds, search))
    parts = []
    for time, part in _parts(query, by, search):
        if search.since:
            part = part.where(time >= _moment("since", search.since, search.zone))
        if search.until:
            part = part.where(time < _moment("until", search.until, search.zone))
        if cursor:
            part = part.where(tuple_(time, game_id) < tuple(read_cursor(cursor, int, int)))
        parts.append(part.add_columns(time.label("at")).order_by(time.desc(), game_id.desc()))
    rows, following = merged_page(connection, parts, limit, lambda row: (row.at, row.id))
    if note := _why_no_game_can_match(search):
        return NotedGameList([], None, note)
    return GameList(_with_players(connection, rows), following)


def cursor_after(game: ListedGame, search: Search) -> str:
    """Gives the cursor of the games that follow this one in the search's list."""
    by_end = _sort_of(search) == Sort.ENDED
    at = game.ended_at if by_end and game.ended_at else game.opened_at
    return cursor_of((from_datetime(at), game.id))


def find_game(connection: Connection, game_id: int) -> ListedGame:
    """A private table is not found until it starts, since its id is the invitation."""
    query = select(games).where(games.c.id == game_id, games.c.listed == true())
    if not could_be_an_id(game_id) or not (rows := connection.execute(query).all()):
        raise NotFound(f"there is no game {game_id}")
    return _with_players(connection, rows)[0]


def games_by_id(
    connection: Connection, ids: Collection[GameId], *, private_too: bool = False
) -> dict[GameId, ListedGame]:
    rows = connection.execute(select(games).where(games.c.id.in_(ids))).all() if ids else []
    shown = [row for row in rows if row.listed or private_too]
    return {game.id: game for game in _with_players(connection, shown)}


def unfinished_games(
    connection: Connection, player: PlayerId, *, private_too: bool = False
) -> list[ListedGame]:
    query = (
        select(games)
        .join(seats, seats.c.game_id == games.c.id)
        .where(seats.c.player_id == player, STILL_SEATED)
        .order_by(seats.c.opened_at.desc())
    )
    rows = connection.execute(query.limit(_MOST_UNFINISHED)).all()
    return _with_players(connection, [row for row in rows if row.listed or private_too])


def check_choice(parameter: str, value: str, choices: Collection[str]) -> str:
    return read_choice(parameter, value, choices)


def _conditions(by: Any, kinds: Collection[str], search: Search) -> list[ColumnElement[bool]]:
    conditions = []
    if search.kind:
        conditions.append(by.kind == check_choice("kind", search.kind, kinds))
    if search.status:
        conditions.append(by.status == check_choice("status", search.status, list(Status)))
    if search.tournament:
        conditions.append(games.c.tournament == _tournament_id(search.tournament))
    return conditions


def _tournament_id(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text.strip()):
        raise BadQuery("tournament", "must be a tournament's id")
    return int(text)


def _sort_of(search: Search) -> str:
    return check_choice("sort", search.sort or Sort.OPENED, list(Sort))


def _parts(query: AnySelect, by: Any, search: Search) -> list[tuple[ColumnElement[int], AnySelect]]:
    """Splits the query into those that one index can answer, each with the time that it goes by."""
    if _sort_of(search) == Sort.OPENED:
        return [(by.opened_at, query)]
    if search.tournament:
        # Its games are few, and their own index finds them.
        return [(func.coalesce(by.ended_at, by.opened_at), query)]
    over = Status.FINISHED, Status.ABANDONED
    wanted = [check_choice("status", search.status, list(Status))] if search.status else Status
    return [
        (by.ended_at if status in over else by.opened_at, query.where(by.status == str(status)))
        for status in wanted
    ]


def _why_no_game_can_match(search: Search) -> str | None:
    if not (search.since and search.until):
        return None
    since = _moment("since", search.since, search.zone)
    until = _moment("until", search.until, search.zone)
    if since == until:
        return (
            "since and until are the same, and until is not included."
            " For one whole day, give the next day as until."
        )
    return "since is later than until, so no game lies between them." if since > until else None


def _time_zone(name: str | None) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except (KeyError, ValueError, OSError):
        return UTC


def _moment(parameter: str, text: str, zone: str | None) -> int:
    try:
        moment = datetime.fromisoformat(text.strip())
        return from_datetime(moment if moment.tzinfo else moment.replace(tzinfo=_time_zone(zone)))
    except (ValueError, OverflowError):
        raise BadQuery(parameter, "must be like 2026-01-31 or 2026-01-31T18:00:00Z") from None


def _with_players(connection: Connection, rows: Sequence[AnyRow]) -> list[ListedGame]:
    seated: dict[GameId, list[Participant]] = {row.id: [] for row in rows}
    query = (
        select(seats, players.c.name, players.c.bot_account)
        .outerjoin(players, players.c.id == seats.c.player_id)
        .where(seats.c.game_id.in_(seated))
        .order_by(seats.c.game_id, seats.c.seat)
    )
    for seat in connection.execute(query):
        seated[seat.game_id].append(
            Participant(
                seat.seat,
                seat.player_id,
                display_name(seat.player_id, seat.name),
                seat.bot,
                seat.exit and Exit(seat.exit),
                seat.result and Result(seat.result),
                seat.rank,
                seat.score,
                bot_account=bool(seat.bot_account),
            )
        )
    # Two namesakes at one table would each bring the game up.
    return [_listed(row, seated[row.id]) for row in {row.id: row for row in rows}.values()]


def _listed(row: AnyRow, participants: list[Participant]) -> ListedGame:
    return ListedGame(
        row.id,
        row.kind,
        Status(row.status),
        row.rated or _is_to_be_rated(row, participants),
        participants,
        _outcome(participants) if row.status == Status.FINISHED else None,
        to_datetime(row.opened_at),
        None if row.started_at is None else to_datetime(row.started_at),
        None if row.ended_at is None else to_datetime(row.ended_at),
        time_control=row.clock,
        casual=row.casual,
        tournament=row.tournament,
        annulled=row.annulled,
    )


def _is_to_be_rated(row: AnyRow, participants: list[Participant]) -> bool:
    """Whether a game for one counts is a matter of its own rules, which say so at its end."""
    if row.casual or any(each.bot for each in participants):
        return False
    return bool(row.status == Status.WAITING or (row.status == Status.PLAYING and participants[1:]))


def _outcome(participants: list[Participant]) -> Outcome:
    winners = [each for each in participants if each.result is Result.WIN]
    placed = sorted((each for each in participants if each.rank), key=lambda each: each.rank or 0)
    scores = " to ".join(str(each.score) for each in placed)
    if len(participants) == 1:
        text = f"won, scoring {scores}" if winners else "lost"
    elif not winners:
        text = f"drawn, {scores}"
    else:
        exits = [each.exit for each in participants if each.exit]
        how = f" {_won_by(exits)}" if len(exits) == len(participants) - 1 else f", {scores}"
        text = f"{' and '.join(each.name for each in winners)} won{how}"
    return Outcome([each.id for each in winners], text)


def _won_by(exits: Collection[Exit]) -> str:
    """Says how a game was won that all the others left."""
    if set(exits) == {Exit.OUT_OF_TIME}:
        return "on time"
    return "by resignation" if set(exits) == {Exit.RESIGNED} else "by forfeit"
