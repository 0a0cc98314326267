"""`adjourn games`, `show` and `scoreboard`."""

import sys
from collections.abc import Mapping, Sequence
from typing import Annotated

import typer
from sqlalchemy import Connection

from adapters._registry import BY_KIND, HOSTED
from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from adapters.cli._output import print_csv, print_table
from service.base import AdjournError, as_json, printable, read_choice, read_game_id, wall_clock
from service.history import GameList, ListedGame, NotedGameList, Replay, Search, Versus, list_games
from service.kernel import DEFAULT_LIMIT
from service.players import By, one_player, refuse_to_guess
from service.ratings import (
    Period,
    RatedEntry,
    RunEntry,
    Scoreboard,
    read_scoreboard,
    read_selection,
)

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, as the API gives it.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Limit = Annotated[int, typer.Option(metavar="N", help="Rows on a page.")]
Cursor = Annotated[str | None, typer.Option(help="Where the previous page ended.")]
Moment = Annotated[str | None, typer.Option(metavar="TIME", help="Such as 2026-01-31, in UTC.")]
_KINDS = ", ".join(BY_KIND)
Kind = Annotated[str | None, typer.Option(help=f"One of {_KINDS}.")]
Status = Annotated[str | None, typer.Option(help="waiting, playing, finished or abandoned.")]
Player = Annotated[str | None, typer.Option(help="An id or a name.")]
Tournament = Annotated[str | None, typer.Option(metavar="ID", help="A tournament's number.")]
Order = Annotated[
    str | None, typer.Option(help="opened or ended: also what --since and --until apply to.")
]

_GAME_COLUMNS = ("id", "kind", "status", "players", "result", "opened_at")
_PLAIN_COLUMNS = (
    *("started_at", "ended_at", "rated", "annulled", "time_control", "tournament"),
    *("winner", "winner_id", "seats"),
    *(f"{name}_{n}" for n in (1, 2) for name in ("player", "player_id", "result", "score")),
)
"""CSV has these too. `adjourn records` has the players beyond the first two."""
_RATED_COLUMNS = ("rank", "player", "player_id", "rating", "games", "wins", "losses", "draws")
_SHOWN_COLUMNS = ("display", "provisional")
_RUN_COLUMNS = ("rank", "player", "player_id", "score", "games", "wins", "attempts", "settings")


def games(
    kind: Kind = None,
    status: Status = None,
    player: Player = None,
    since: Moment = None,
    until: Moment = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
    json: AsJson = False,
    csv: AsCsv = False,
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
    sort: Order = None,
    tournament: Tournament = None,
) -> None:
    """List games, newest first."""
    with options.existing_database(db, config) as database, database.reading() as connection:
        meant = player_meant(connection, player, by)
        search = Search(kind, status, meant, since, until, tournament=tournament, sort=sort)
        found = list_games(connection, HOSTED, search, limit, cursor)
    print_games(found, json, csv)
    if isinstance(found, NotedGameList) and not json:
        print(found.note, file=sys.stderr)


def show(
    game: Annotated[str, typer.Argument(metavar="ID", help="Its number or its address.")],
    version: Annotated[
        int | None, typer.Option(metavar="N", help="The position after N events.")
    ] = None,
    download: Annotated[
        bool, typer.Option("--download", help="Print the transcript or match file instead.")
    ] = False,
    json: AsJson = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Draw a game's position."""
    if download and (json or version is not None):
        raise AdjournError("--download cannot go with --json or --version")
    with options.existing_database(db, config) as database, database.reading() as connection:
        replay = Replay(connection, HOSTED, read_game_id(str(game)))
    adapter = BY_KIND[replay.listed.kind]
    if download:
        lines = adapter.write_download(replay)[1].splitlines()
    elif json:
        lines = as_json(replay.state(version), indent=2).splitlines()
    else:
        view, names = replay.position(version)
        shown = replay.length if version is None else version
        told = replay.events(shown - 1, 1).events if shown else []
        status = "annulled" if replay.listed.annulled else replay.listed.status
        lines = [
            f"{adapter.rules.title} {replay.listed.id}, {status}",
            f"Event {shown} of {replay.length}. {told[0].text if told else ''}",
            "",
            *adapter.draw(view, {s: printable(name) for s, name in names.items()}).splitlines(),
        ]
    print(*map(printable, lines), sep="\n")


def scoreboard(
    kind: Annotated[str, typer.Argument(help=f"One of {_KINDS}.")],
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
    json: AsJson = False,
    csv: AsCsv = False,
    db: options.Db = None,
    config: options.Config = None,
    period: Annotated[
        str, typer.Option(help=f"The last {', '.join(Period)}; or such as 2026-11 or 2026.")
    ] = "all",
    min_games: Annotated[int, typer.Option(metavar="N", help="Within the period.")] = 0,
) -> None:
    """Rank the players of one game."""
    rules = HOSTED[read_choice("kind", kind, HOSTED)].rules
    chosen = read_selection(wall_clock.now(), period, min_games)
    with options.existing_database(db, config) as database, database.reading() as connection:
        board = read_scoreboard(connection, rules, limit, cursor, chosen)
    columns = _RUN_COLUMNS if rules.max_seats == 1 else _RATED_COLUMNS + _SHOWN_COLUMNS
    _print_list(board, columns, [_entry_row(entry) for entry in board.entries], json, csv)


def player_meant(connection: Connection, typed: str | None, by: By | None) -> str | None:
    """Gives a search's `player`."""
    refuse_to_guess(connection, typed or "", by)
    return str(one_player(connection, typed, by).id) if typed and by else typed


def print_games(found: GameList | Versus, json: bool, csv: bool) -> None:
    columns = _GAME_COLUMNS + _PLAIN_COLUMNS if csv else _GAME_COLUMNS
    _print_list(found, columns, [_game_row(game) for game in found.games], json, csv)


def _print_list(
    answer: GameList | Scoreboard | Versus,
    columns: Sequence[str],
    values: Sequence[Mapping[str, object]],
    json: bool,
    csv: bool,
) -> None:
    if json and csv:
        raise AdjournError("--json cannot go with --csv")
    if json:
        print(as_json(answer, indent=2))
        return
    rows = [{column: each[column] for column in columns} for each in values]
    if csv:
        print_csv(columns, rows)
    else:
        print_table(rows, "Nothing found.")
    if answer.next:
        print(f"There is more: --cursor {answer.next}", file=sys.stderr)


def _game_row(game: ListedGame) -> dict[str, object]:
    players = ", ".join(player.name for player in game.players)
    result = game.result and game.result.text + " (annulled)" * game.annulled
    row = dict.fromkeys(_PLAIN_COLUMNS) | vars(game) | {"seats": len(game.players)}
    for n, each in enumerate(game.players, 1):
        row |= {f"player_{n}": each.name, f"player_id_{n}": each.id}
        row |= {f"result_{n}": each.result, f"score_{n}": each.score}
        if game.result and game.result.winners == [each.id]:
            row |= {"winner": each.name, "winner_id": each.id}
    return row | {"players": players, "result": result}


def _entry_row(entry: RatedEntry | RunEntry) -> dict[str, object]:
    if isinstance(entry, RatedEntry):
        return vars(entry)
    return vars(entry) | {"settings": entry.difficulty}
