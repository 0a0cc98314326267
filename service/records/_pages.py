"""A download, a page at a time. Each page is read in a short snapshot of its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from attrs import Factory, define, frozen
from sqlalchemy import Connection

from engines import referee
from engines.table import Status
from engines.takebacks import standing
from engines.values import Audience, Event
from service.base import (
    BadQuery,
    DamagedGame,
    NotFound,
    as_json,
    csv_text,
    read_choice,
    time_zone,
    to_datetime,
)
from service.games import HostedGame, StoredEvent, decode_timed, has_a_time, read_game
from service.history import ListedGame, NotedGameList, Search, cursor_after, list_games
from service.kernel import to_json
from service.records import _rows as rows
from service.records._formats import CSV, TIDY_FORMATS, Format, GameRecord, Notation
from service.records._zip import Member, compress

RESULTS_IN_A_PAGE, LOGS_IN_A_PAGE = 250, 40
EVENTS_IN_A_PAGE = 3000
"""A page ends with the game that reaches this, so that none holds a worker for long."""
_OVER = (Status.FINISHED, Status.ABANDONED)


@frozen
class RecordsRequest:
    format: Format
    search: Search

    @property
    def zipped(self) -> bool:
        return isinstance(self.format, Notation) and self.format.zipped

    @property
    def file_name(self) -> str:
        return f"{self.search.kind or 'games'}.{'zip' if self.zipped else self.format.name}"


@define
class Page:
    next: str | None
    data: bytes = b""
    members: list[Member] = Factory(list)
    """A zip has these in place of `data`."""
    unreadable: list[str] = Factory(list)
    """It says why some games' moves are left out."""


def read_request(
    hosted: Mapping[str, HostedGame], notations: Iterable[Notation], format: str, search: Search
) -> RecordsRequest:
    """Raises BadQuery. A game's own notation narrows the search to what it can hold."""
    kind = read_choice("kind", search.kind, hosted) if search.kind else None
    if time_zone(search.zone) is None:
        raise BadQuery("zone", "must be a time zone's name, such as Europe/Oslo")
    # Two games may share a format's name, and then the kind decides.
    own = {each.name: each for each in sorted(notations, key=lambda each: each.kind == kind)}
    formats = {each.name: each for each in (*TIDY_FORMATS, *own.values(), *TIDY_FORMATS)}
    chosen = formats[read_choice("format", format, list(formats))]
    if not isinstance(chosen, Notation):
        return RecordsRequest(chosen, replace(search, kind=kind))
    if kind not in (None, chosen.kind):
        raise BadQuery("format", f"{chosen.name} is for {chosen.kind} only")
    status = read_choice("status", search.status or Status.FINISHED, list(Status))
    if status not in _OVER:
        raise BadQuery("status", f"must be finished or abandoned for {chosen.name}")
    return RecordsRequest(chosen, replace(search, kind=chosen.kind, status=status))


def read_page(
    connection: Connection,
    hosted: Mapping[str, HostedGame],
    request: RecordsRequest,
    cursor: str | None,
) -> Page:
    """Raises BadQuery."""
    limit = RESULTS_IN_A_PAGE if request.format == CSV else LOGS_IN_A_PAGE
    found = list_games(connection, hosted, request.search, limit, cursor)
    if isinstance(found, NotedGameList):
        raise BadQuery("until", "must be later than since, because it is not included")
    page, games = Page(found.next), found.games
    if request.format == CSV:
        page.data = _as_csv(connection, hosted, games, headed=cursor is None).encode()
        return page
    logs: list[tuple[ListedGame, Sequence[StoredEvent]]] = []
    for game in games:
        if sum(len(log) for _, log in logs) >= EVENTS_IN_A_PAGE:
            page.next = cursor_after(logs[-1][0], request.search)
            break
        logs.append((game, read_game(connection, game.id)))
    if isinstance(request.format, Notation):
        _add_in_notation(page, request.format, hosted, logs)
    else:
        _add_as_json(page, rows.ratings_after(connection, games), hosted, logs)
    return page


def _as_csv(
    connection: Connection,
    hosted: Mapping[str, HostedGame],
    games: Sequence[ListedGame],
    headed: bool,
) -> str:
    rated = rows.ratings_after(connection, games)
    table: list[Sequence[object]] = [rows.CSV_COLUMNS] if headed else []
    for game in games:
        players = rows.player_fields(game, hosted.get(game.kind), rated)
        table += rows.csv_rows(rows.game_fields(game), players)
    return csv_text(table)


def _add_as_json(
    page: Page,
    rated: rows.Ratings,
    hosted: Mapping[str, HostedGame],
    logs: Iterable[tuple[ListedGame, Sequence[StoredEvent]]],
) -> None:
    lines = []
    for game, log in logs:
        line = rows.game_fields(game)
        line["players"] = rows.player_fields(game, hosted.get(game.kind), rated)
        try:
            line["events"] = [
                {
                    "version": row.version,
                    "type": event.tag,
                    "at": to_datetime(row.at),
                    "seconds": seconds,
                    "data": to_json(event),
                }
                for row, (event, seconds) in zip(log, _revealed(hosted, game, log), strict=True)
            ]
        except (DamagedGame, NotFound) as problem:
            line["events"] = None
            page.unreadable.append(str(problem))
        lines.append(f"{as_json(line)}\n")
    page.data = "".join(lines).encode()


def _add_in_notation(
    page: Page,
    notation: Notation,
    hosted: Mapping[str, HostedGame],
    logs: Iterable[tuple[ListedGame, Sequence[StoredEvent]]],
) -> None:
    for game, log in logs:
        if game.started_at is None or game.ended_at is None:
            continue
        try:
            events = standing(event for event, _ in _revealed(hosted, game, log))
            data = notation.write(GameRecord(game, events)).encode()
        except DamagedGame as problem:
            page.unreadable.append(str(problem))
        except (LookupError, ValueError, StopIteration):
            page.unreadable.append(f"game {game.id}: its events make no sense")
        else:
            if notation.zipped:
                name = f"{game.kind}-{game.id}.{notation.name}"
                page.members.append(compress(name, game.ended_at, data))
            else:
                page.data += data


def _revealed(
    hosted: Mapping[str, HostedGame], game: ListedGame, log: Sequence[StoredEvent]
) -> list[tuple[Event, float | None]]:
    """Gives each event as a watcher may see it now, and the seconds that it took on the clock."""
    if (own := hosted.get(game.kind)) is None:
        raise NotFound(f"game {game.id} is of a kind that this Adjourn does not have")
    viewer = Audience.HINDSIGHT if game.status in _OVER else Audience.WATCHER
    revealed = []
    for version, row in enumerate(log, 1):
        if row.version != version or not has_a_time(row):
            raise DamagedGame(game.id, version, "is missing, or has an impossible time")
        event, timing = decode_timed(own.codec, row)
        try:
            event = referee.reveal(own.rules, event, viewer)
        except (LookupError, ValueError):
            raise DamagedGame(game.id, version, "makes no sense in its game") from None
        revealed.append((event, timing.spent / 1000 if timing else None))
    return revealed
