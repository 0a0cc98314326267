"""What each public page reads from the database. The query runner chooses where these run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import attrs
from sqlalchemy import Connection

from adapters._game import GameAdapter
from adapters.web.pages import _periods as periods
from adapters.web.pages._lists import open_to
from engines.table import Status
from engines.values import GameId, Refusal
from service.analysis import standing_of
from service.base import clean_name, read_choice, time_zone
from service.history import (
    HostedGames,
    PlayerList,
    Search,
    Sort,
    find_players,
    find_public_player,
    is_deserted,
    last_position,
    list_games,
    middle_places,
    open_tables,
    read_profile,
    read_versus,
    still,
)
from service.kernel import DEFAULT_LIMIT
from service.lobby import takes_challenges
from service.players import Player, bot_accounts_among, players_called
from service.ratings import (
    GAMES_TO_ESTABLISH,
    Selection,
    Skill,
    display,
    first_month,
    month_of,
    read_scoreboard,
)
from service.records import TIDY_FORMATS
from service.tournaments import list_tournaments

Values: TypeAlias = dict[str, object]

ON_THE_FRONT_PAGE = 8
_NEWCOMERS = 20
_MOST_SUGGESTED = 12
_LATEST_RESULTS = Search(status=Status.FINISHED, sort=Sort.ENDED)


def home(
    db: Connection,
    kinds: Sequence[str],
    host: str,
    playing: Sequence[GameId],
    waiting: Sequence[GameId],
    options: Mapping[str, object] | None = None,
    reader: Player | None = None,
    own: Mapping[str, object] | None = None,
) -> Values:
    """`playing` and `waiting` are the games that somebody is at. `own` is the inbox."""
    return {
        **(own or {"inbox": "", "due": 0}),
        "host": host,
        "options": options,
        "player": reader,
        "playing": still(db, kinds, Status.PLAYING, playing),
        "waiting": open_to(reader, open_tables(db, kinds, waiting, ON_THE_FRONT_PAGE)),
        "finished": list_games(db, kinds, _LATEST_RESULTS, ON_THE_FRONT_PAGE).games,
    }


def history(
    db: Connection,
    kinds: Sequence[str],
    search: Search,
    cursor: str | None,
    waiting: Sequence[GameId],
) -> Values:
    search = replace(search, sort=search.sort or Sort.ENDED)
    if zone_unknown := time_zone(search.zone) is None:
        search = replace(search, zone=None)
    meant = _players_meant(db, search.player or "")
    by_id = replace(search, player=str(meant.players[0].id)) if len(meant.players) == 1 else search
    found = list_games(db, kinds, by_id, DEFAULT_LIMIT, cursor)
    found = replace(found, games=[g for g in found.games if not is_deserted(g, waiting)])
    kind = search.kind and read_choice("kind", search.kind, kinds)
    return {
        "found": found,
        "search": vars(search) | {"kind": kind},
        "filters": vars(by_id) | {"kind": kind},
        "formats": TIDY_FORMATS,
        "statuses": list(Status),
        "meant": meant,
        "zone_unknown": zone_unknown and bool(search.since or search.until),
    }


def _players_meant(db: Connection, typed: str) -> PlayerList:
    """Returns those whose name starts with what was typed, unless that already names a player."""
    start = clean_name(typed)
    if start is None or players_called(db, start):
        return PlayerList([], None)
    return find_players(db, start, _MOST_SUGGESTED)


def game(
    db: Connection,
    games: Mapping[str, GameAdapter],
    hosted: HostedGames,
    game_id: int,
    reader: Player | None = None,
    refusal: Refusal | None = None,
) -> Values:
    last = last_position(db, hosted, game_id)
    adapter = games[last.listed.kind]
    as_text = adapter.draw(last.view, last.names)
    return {
        "game": last.listed,
        "over": last.over,
        "adapter": adapter,
        "as_text": as_text,
        "analysis": last.over and adapter.rules.analyst and standing_of(db, hosted, game_id),
        "player": reader,
        "refusal": refusal,
    }


def scoreboard(
    db: Connection,
    adapter: GameAdapter,
    chosen: Selection,
    cursor: str | None,
    period: str,
    min_games: int | None,
    among_newcomers: str | None = None,
    now: int = 0,
) -> Values:
    """Provisional ratings come last and have no rank, as on a profile."""
    rules, contested = adapter.rules, adapter.rules.max_seats > 1
    chosen = attrs.evolve(chosen, provisional=False, winners_only=True)
    board = newcomers = None
    if not (contested and among_newcomers):
        board = read_scoreboard(db, rules, DEFAULT_LIMIT, cursor, chosen)
    if contested and not (board and board.next):
        new = attrs.evolve(chosen, provisional=True)
        newcomers = read_scoreboard(db, rules, _NEWCOMERS, among_newcomers, new)
    offered = periods.offered(first_month(db, rules.kind), month_of(now), chosen.calendar)
    return {
        "periods": offered,
        "calendar": chosen.calendar and periods.in_words(chosen.calendar),
        "over": chosen.calendar and periods.is_over(chosen.calendar, month_of(now)),
        "rules": rules,
        "board": board,
        "newcomers": newcomers,
        "bots": bot_accounts_among(
            db, [entry.player_id for each in (board, newcomers) if each for entry in each.entries]
        ),
        "period": period,
        "min_games": min_games,
        "established": GAMES_TO_ESTABLISH,
    }


def players(db: Connection, name: str, cursor: str | None) -> Values:
    return {"name": name, "found": find_players(db, name, DEFAULT_LIMIT, cursor)}


def opponents(db: Connection, player_id: int, name: str, cursor: str | None) -> Values:
    return players(db, name, cursor) | {"against": find_public_player(db, player_id)}


def player(db: Connection, hosted: HostedGames, player_id: int) -> Values:
    profile = read_profile(db, hosted, player_id)
    search = replace(_LATEST_RESULTS, player=str(profile.id))
    recent = list_games(db, hosted, search, 10).games
    met = {each.id: each.name for game in recent for each in game.players}
    met.pop(profile.id, None)
    return {
        "player": profile,
        "established": GAMES_TO_ESTABLISH,
        "first_rating": display(Skill().rating),
        "places": {
            record.kind: middle_places(db, profile.id, record.kind)
            for record in profile.records
            if hosted[record.kind].rules.max_seats > 2
        },
        "recent": recent,
        "tournaments": list_tournaments(db, hosted, player=profile.id, limit=10),
        "opponents": met,
        "takes_challenges": takes_challenges(db, profile.id),
    }


def head_to_head(
    db: Connection,
    kinds: Sequence[str],
    player_id: int,
    other: int,
    kind: str | None,
    cursor: str | None,
) -> Values:
    chosen = kind and read_choice("kind", kind, kinds)
    found = read_versus(db, kinds, player_id, other, chosen, DEFAULT_LIMIT, cursor)
    return {"versus": found, "chosen": chosen}
