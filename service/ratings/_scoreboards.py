"""Scoreboards, read by index."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, func, select, tuple_

from engines.contract import AnyRules
from engines.values import PlayerId
from service.base import BadQuery, to_datetime
from service.kernel import AnyRow, AnySelect, cursor_of, page, read_cursor
from service.players import display_name, players
from service.ratings._calendar import HOUR
from service.ratings._ranks import UNRANKED, holds_a_rank
from service.ratings._runs import FIRST_WIN
from service.ratings._selection import Bound, Selection, best_first, unindexed
from service.ratings._skill import GAMES_TO_ESTABLISH, display
from service.ratings._tables import (
    PACES,
    paces,
    period_runs,
    period_standings,
    ratings,
    runs,
    standings,
)

_EVERYONE = Selection()


@dataclass(frozen=True)
class RatedEntry:
    """With a period, the tallies are of that period.

    The rating is today's, or for a calendar month or year that of its end.
    """

    rank: int
    player: str
    player_id: PlayerId
    games: int
    rating: float
    """It is a cautious estimate of skill: `mu - 3 * sigma`."""
    mu: float
    sigma: float
    wins: int
    losses: int
    draws: int
    display: int = 0
    """It is the rating as a whole number that starts at 1500."""
    provisional: bool = False
    """The player has too few games for the rating to say much."""


@dataclass(frozen=True)
class RunEntry:
    rank: int
    player: str
    player_id: PlayerId
    games: int
    score: int
    """It is the run's points, weighted by its difficulty."""
    points: int
    wins: int
    attempts: int
    settings: Mapping[str, int]
    ended_at: datetime

    @property
    def difficulty(self) -> str:
        return ", ".join(f"{name.replace('_', ' ')} {n}" for name, n in self.settings.items())


@dataclass(frozen=True)
class Scoreboard:
    entries: list[RatedEntry] | list[RunEntry]
    next: str | None


def read_scoreboard(
    connection: Connection,
    rules: AnyRules,
    limit: int,
    cursor: str | None = None,
    selection: Selection = _EVERYONE,
) -> Scoreboard:
    """A cursor carries the rank that it has reached, so that no page counts those above it."""
    board = _runs if rules.max_seats == 1 else _ratings
    return board(connection, rules.kind, limit, cursor, selection)


def first_month(connection: Connection, kind: str) -> int | None:
    """Returns the first month that has a scoreboard, as a number such as 202611."""
    for own in (period_standings.c, period_runs.c):
        first = select(func.min(own.period)).where(own.kind == kind)
        if (year := connection.scalar(first)) is not None:
            month: int | None = connection.scalar(first.where(own.period > year))
            return month
    return None


def runs_at(connection: Connection, kind: str, limit: int, offset: int) -> list[RunEntry]:
    """It is for Mastermind's protocol, which pages by offset."""
    # Skipping in the index alone is much cheaper than skipping joined rows.
    merits = select(runs.c.merit).where(runs.c.kind == kind).order_by(runs.c.merit.desc())
    merits = merits.where(runs.c.player_id.not_in(UNRANKED))
    if (first := connection.scalar(merits.offset(offset).limit(1))) is None:
        return []
    rest = _runs_of(runs, kind).where(runs.c.merit <= first).order_by(runs.c.merit.desc())
    rows = connection.execute(rest.limit(limit))
    return [_run_entry(rank, row) for rank, row in enumerate(rows, offset + 1)]


def _ratings(
    connection: Connection, kind: str, limit: int, cursor: str | None, selection: Selection
) -> Scoreboard:
    own = (standings if selection.calendar is None else period_standings).c
    query, bounds = _players_of(kind, selection)
    above, rank, last_rating = 0, 0, None
    if cursor:
        above, last_rating, last_player, rank = _read_rated_cursor(cursor)
        query = query.where(tuple_(own.rating, own.player_id) < (last_rating, last_player))
    query = best_first(connection, query, kind, bounds, own.rating, own.player_id)
    keys, more = page(connection, query, limit, tuple)
    found = _standings_of(connection, kind, [key.player_id for key in keys], selection)
    entries = []
    for place, (rating, player) in enumerate(keys, above + 1):
        if last_rating is None or round(rating, 3) != round(last_rating, 3):
            rank = place
        entries.append(_rated_entry(rank, found[player]))
        last_rating = rating
    return Scoreboard(entries, more and cursor_of((above + limit, *keys[-1], rank)))


def _players_of(kind: str, selection: Selection) -> tuple[AnySelect, list[Bound]]:
    own = (standings if selection.calendar is None else period_standings).c
    query: AnySelect = select(own.rating, own.player_id).where(own.kind == kind)
    query, bounds, least = query.where(holds_a_rank(own.player_id)), [], selection.min_games
    if selection.provisional is not None:
        games = unindexed(own.games)
        is_new = games < GAMES_TO_ESTABLISH
        query = query.where(is_new if selection.provisional else ~is_new)
    if selection.calendar is not None:
        of_period = own.period == selection.calendar
        return query.where(of_period), [Bound(own.played, least, [of_period])] * (least > 1)
    if (since := selection.since) is not None:
        if least > 1:
            pace = paces.c.games == max(games for games in PACES if games <= least)
            bounds.append(Bound(paces.c.hour, since // HOUR, [pace]))
            earlier = _last_before(since, ratings.c.wins + ratings.c.losses + ratings.c.draws)
            query = query.where(own.games - func.coalesce(earlier, 0) >= least)
        bounds.append(Bound(own.last_at, since))
    if (in_all := max(least, GAMES_TO_ESTABLISH * (selection.provisional is False))) > 1:
        bounds.append(Bound(own.games, in_all))
    return query, bounds


def _read_rated_cursor(cursor: str) -> list[Any]:
    """Returns how many entries are behind, and the last one's rating, id and rank."""
    try:
        return read_cursor(cursor, int, float, int, int)
    except BadQuery:
        # Those of 0.1.0 have no rank, since none was shared.
        key = read_cursor(cursor, int, float, int)
        return [*key, key[0]]


def _last_before(moment: int, value: ColumnElement[int]) -> ColumnElement[int]:
    """Takes it from the row of `ratings` that held for a standing at that time."""
    return (
        select(value)
        .where(ratings.c.player_id == standings.c.player_id, ratings.c.kind == standings.c.kind)
        .where(ratings.c.at < moment)
        .order_by(ratings.c.at.desc())
        .limit(1)
        .scalar_subquery()
    )


def _standings_of(
    connection: Connection, kind: str, ids: Sequence[PlayerId], selection: Selection
) -> dict[PlayerId, AnyRow]:
    own = (standings if selection.calendar is None else period_standings).c

    def tally(name: str) -> ColumnElement[int]:
        if selection.since is None:
            return own[name]
        earlier = func.coalesce(_last_before(selection.since, ratings.c[name]), 0)
        return (own[name] - earlier).label(name)

    query = (
        select(*own["player_id", "rating", "mu", "sigma", "games"], players.c.name)
        .add_columns(*map(tally, ("wins", "losses", "draws")))
        .outerjoin(players, players.c.id == own.player_id)
        .where(own.kind == kind, own.player_id.in_(ids))
    )
    if selection.calendar is not None:
        query = query.where(own.period == selection.calendar)
    return {row.player_id: row for row in connection.execute(query)}


def _rated_entry(rank: int, row: AnyRow) -> RatedEntry:
    return RatedEntry(
        rank,
        display_name(row.player_id, row.name),
        row.player_id,
        row.wins + row.losses + row.draws,
        round(row.rating, 3),
        round(row.mu, 3),
        round(row.sigma, 3),
        row.wins,
        row.losses,
        row.draws,
        display(row.rating),
        row.games < GAMES_TO_ESTABLISH,
    )


def _runs(
    connection: Connection, kind: str, limit: int, cursor: str | None, selection: Selection
) -> Scoreboard:
    table = runs if selection.calendar is None else period_runs
    own, above, bounds = table.c, 0, []
    scope = [] if selection.calendar is None else [own.period == selection.calendar]
    query = _runs_of(table, kind).where(*scope)
    if selection.winners_only:
        query = query.where(own.merit > FIRST_WIN)
    if selection.since is not None:
        bounds.append(Bound(own.ended_at, selection.since))
    if (least := selection.min_games) > 1:
        bounds.append(Bound(own.wins, least - 1, scope))
        query = query.where(own.lost | (own.wins + 0 >= least))
    if cursor:
        above, merit = read_cursor(cursor, int, str)
        query = query.where(own.merit < merit)
    query = best_first(connection, query, kind, bounds, own.merit)
    rows, following = page(connection, query, limit, lambda row: (above + limit, row.merit))
    return Scoreboard(
        [_run_entry(rank, row) for rank, row in enumerate(rows, above + 1)], following
    )


def _runs_of(table: Table, kind: str) -> AnySelect:
    return (
        select(table, players.c.name)
        .outerjoin(players, players.c.id == table.c.player_id)
        .where(table.c.kind == kind, holds_a_rank(table.c.player_id))
    )


def _run_entry(rank: int, row: AnyRow) -> RunEntry:
    return RunEntry(
        rank,
        display_name(row.player_id, row.name),
        row.player_id,
        row.wins + row.lost,
        int(row.score),
        row.points,
        row.wins,
        row.attempts,
        json.loads(row.settings),
        to_datetime(row.ended_at),
    )
