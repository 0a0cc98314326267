"""The read-only HTTP API."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import PlainTextResponse, Response
from sqlalchemy import Connection

from adapters._game import GameAdapter
from adapters.web._site import Id, TheSite
from adapters.web.api._reading import Limit, answer, public_router
from service.history import (
    MOST_EVENTS,
    MOST_STATES,
    EventList,
    GameState,
    HostedGames,
    NotedGameList,
    PlayerList,
    Profile,
    Replay,
    Search,
    Sort,
    Versus,
    find_players,
    game_events,
    game_state,
    list_games,
    read_profile,
    read_versus,
)
from service.kernel import DEFAULT_LIMIT
from service.ratings import Period, Scoreboard, read_scoreboard, read_selection

Cursor = Annotated[str | None, Query(description="The `next` of the previous page.")]
Moment = Annotated[str | None, Query(description="ISO 8601; UTC unless it has a zone.")]
_SORTS: dict[str, Any] = {"enum": list(Sort)}
Order = Annotated[str | None, Query(json_schema_extra=_SORTS)]
Player = Annotated[str | None, Query(description="An id or a name.")]
Tournament = Annotated[str | None, Query(description="A tournament's id.")]
_PERIODS = (
    f"Only those who played in the last {', '.join(Period)};"
    " or a month or year in UTC, such as 2026-11, as it stood at its end."
)


router = public_router()


@router.get("/games", response_model=NotedGameList)
async def games(
    site: TheSite,
    kind: str | None = None,
    status: str | None = None,
    player: Player = None,
    since: Moment = None,
    until: Moment = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
    tournament: Tournament = None,
    sort: Order = None,
) -> Response:
    """List games, newest first, by when they opened or with `sort=ended` by when they ended.

    `since` and `until` apply to the same time.
    """
    search = Search(kind, status, player, since, until, tournament=tournament, sort=sort)
    return await answer(site, list_games, site.hosted, search, limit, cursor)


@router.get("/games/{id}", response_model=GameState)
async def game(site: TheSite, game_id: Id, version: int | None = None) -> Response:
    """Get the state after `version` events, or after all.

    Hidden cards show once the game is over.
    """
    return await answer(site, game_state, site.hosted, game_id, version)


@router.get("/games/{id}/events", response_model=EventList)
async def events(
    site: TheSite,
    game_id: Id,
    after: int = 0,
    limit: Annotated[
        int | None, Query(description=f"At most {MOST_EVENTS}, or {MOST_STATES} with states.")
    ] = None,
    states: Annotated[bool, Query(description="Add the state after each event.")] = False,
    patches: Annotated[
        bool, Query(description="Add what each event changed in the state, as a JSON Patch.")
    ] = False,
) -> Response:
    """List the events after the version `after`, each with a sentence.

    A page ends early at 1 MB.
    """
    return await answer(site, game_events, site.hosted, game_id, after, limit, states, patches)


@router.get("/games/{id}/download", response_class=PlainTextResponse)
async def download(site: TheSite, game_id: Id) -> Response:
    """Get a finished game as an Othello transcript, or as a backgammon match file."""
    name, text = await site.service.query_runner.ask(
        tuple, _download, site.games, site.hosted, game_id
    )
    return PlainTextResponse(
        text, headers={"content-disposition": f'attachment; filename="{name}"'}
    )


@router.get("/scoreboards/{kind}", response_model=Scoreboard)
async def scoreboard(
    site: TheSite,
    kind: str,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
    period: Annotated[str | None, Query(description=_PERIODS)] = None,
    min_games: Annotated[int, Query(description="Within the period.")] = 0,
    provisional: Annotated[
        bool | None, Query(description="Only provisional ratings, or only the others.")
    ] = None,
) -> Response:
    """List players by rating; for Mastermind, list runs by score."""
    kind = site.game_as_typed(kind).kind
    chosen = read_selection(site.service.context.clock(), period, min_games, provisional)
    return await answer(site, _scoreboard, site.hosted, kind, limit, cursor, chosen)


@router.get("/players", response_model=PlayerList)
async def players(
    site: TheSite, name: str = "", limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None
) -> Response:
    """List players whose name starts with `name`, in any letter case."""
    return await answer(site, find_players, name, limit, cursor)


@router.get("/players/{id}", response_model=Profile)
async def player(site: TheSite, player_id: Id) -> Response:
    """Get a player's record and rating history in each game, and the games that they can resume."""
    return await answer(site, read_profile, site.hosted, player_id)


@router.get("/players/{id}/versus/{other}", response_model=Versus)
async def head_to_head(
    site: TheSite,
    player_id: Id,
    other: int,
    kind: str | None = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Response:
    """Get how one player has done against another, and the games that they finished together."""
    return await answer(site, read_versus, site.hosted, player_id, other, kind, limit, cursor)


def _download(
    connection: Connection, games: Mapping[str, GameAdapter], hosted: HostedGames, game_id: int
) -> tuple[str, str]:
    replay = Replay(connection, hosted, game_id)
    return games[replay.listed.kind].write_download(replay)


def _scoreboard(
    connection: Connection, hosted: HostedGames, kind: str, *arguments: Any
) -> Scoreboard:
    return read_scoreboard(connection, hosted[kind].rules, *arguments)
