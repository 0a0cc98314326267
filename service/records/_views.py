"""The views that outside readers may rely on. They show only what the public routes do."""

from typing import NamedTuple

from engines.table import TABLE_EVENTS, TakenBack
from service.games import SET_ASIDE
from service.kernel import View
from service.ratings import GAMES_TO_ESTABLISH, display_in_sql
from service.records._rows import RESULT_COLUMNS


class _Dialect(NamedTuple):
    """Each is a template for `str.format`."""

    time: str
    label: str
    json: str
    number_in_json: str
    """It is null unless the value at the path is a whole number."""
    without_clock: str


_DIALECTS = {
    "sqlite": _Dialect(
        "strftime('%Y-%m-%dT%H:%M:%S', {0} / 1000000, 'unixepoch')"
        " || printf('.%06dZ', {0} % 1000000)",
        "printf('Player %08x', {})",
        "CASE WHEN json_valid({0}) THEN {0} END",
        "CASE json_type({0}, '$.{1}') WHEN 'integer' THEN json_extract({0}, '$.{1}') END",
        """json_remove({}, '$."@clock"')""",
    ),
    "postgresql": _Dialect(
        "timestamptz 'epoch' + {} * interval '1 microsecond'",
        "'Player ' || lpad(to_hex({}), 8, '0')",
        "{}::jsonb",
        "CASE jsonb_typeof({0} #> '{{{2}}}') WHEN 'number' THEN ({0} #> '{{{2}}}')::bigint END",
        "{} - '@clock'",
    ),
}


def _number(sql: _Dialect, json: str, *path: str) -> str:
    return sql.number_in_json.format(json, ".".join(f'"{key}"' for key in path), ",".join(path))


def _name(sql: _Dialect, player_id: str) -> str:
    return f"coalesce(p.name, {sql.label.format(player_id)})"


def _of_the_game(sql: _Dialect) -> dict[str, str]:
    times = ("opened_at", "started_at", "ended_at")
    return {
        "game": "g.id",
        **{name: f"g.{name}" for name in ("kind", "status", "rated", "annulled")},
        "time_control": "g.clock",
        "tournament": "g.tournament",
        **{name: sql.time.format(f"g.{name}") for name in times},
    }


def _select(columns: dict[str, str]) -> str:
    return "SELECT " + ", ".join(f'{value} AS "{name}"' for name, value in columns.items())


def _games(dialect: str) -> str:
    return f"{_select(_of_the_game(_DIALECTS[dialect]))} FROM games g WHERE g.listed"


def _results(dialect: str) -> str:
    sql = _DIALECTS[dialect]
    own = {
        "player": _name(sql, "s.player_id"),
        "bot_account": "coalesce(p.bot_account, false)",
        "rating_after": display_in_sql("r.rating"),
    }
    known = _of_the_game(sql) | own
    return f"""{_select({name: known.get(name, f"s.{name}") for name in RESULT_COLUMNS})}
        FROM games g
        JOIN seats s ON s.game_id = g.id
        LEFT JOIN players p ON p.id = s.player_id
        LEFT JOIN ratings r ON r.player_id = s.player_id AND r.kind = s.kind
            AND r.at = s.ended_at AND r.game_id = s.game_id
        WHERE g.listed"""


def _moves(dialect: str) -> str:
    """Only games that are over are here, because SQL cannot tell which cards a watcher may see."""
    sql = _DIALECTS[dialect]
    data = sql.json.format("e.data")
    columns = {
        "game": "game",
        "kind": "kind",
        "number": "row_number() OVER (PARTITION BY game, kind ORDER BY version)",
        "version": "version",
        "type": "type",
        "seat": _number(sql, "data", "seat"),
        "at": sql.time.format("at"),
        "seconds": f"CAST({_number(sql, 'data', '@clock', 'spent')} AS double precision) / 1000",
        "revision": "revision",
        "data": sql.without_clock.format("data"),
    }
    table_events = ", ".join(f"'{each.tag}'" for each in TABLE_EVENTS)
    # The earliest version that this event, or any later one, takes back.
    undone_from = f"""min(CASE WHEN e.type = '{TakenBack.tag}'
            THEN e.version - {_number(sql, data, "events")} END)
        OVER (PARTITION BY g.id, g.kind ORDER BY e.version DESC)"""
    return f"""{_select(columns)}
        FROM (
            SELECT g.id AS game, g.kind, e.version, e.type, e.at, e.revision, {data} AS data,
                {undone_from} AS undone_from
            FROM games g JOIN events e ON e.game_id = g.id
            WHERE g.listed AND g.ended_at IS NOT NULL AND '{SET_ASIDE}' <> (
                SELECT type FROM events WHERE game_id = g.id ORDER BY version DESC LIMIT 1
            )
        ) AS logged
        WHERE type NOT IN ({table_events}) AND (undone_from IS NULL OR version < undone_from)"""


def _ratings(dialect: str) -> str:
    sql, games = _DIALECTS[dialect], "r.wins + r.losses + r.draws"
    columns = {
        "game": "r.game_id",
        "kind": "r.kind",
        "player": _name(sql, "r.player_id"),
        "player_id": "r.player_id",
        "at": sql.time.format("r.at"),
        "rating": "r.rating",
        "display": display_in_sql("r.rating"),
        "provisional": f"{games} < {GAMES_TO_ESTABLISH}",
        "games": games,
        **{name: f"r.{name}" for name in ("wins", "losses", "draws")},
    }
    return f"{_select(columns)} FROM ratings r LEFT JOIN players p ON p.id = r.player_id"


VIEWS = (
    View("history_games", _games),
    View("history_results", _results),
    View("history_moves", _moves),
    View("history_ratings", _ratings),
)
