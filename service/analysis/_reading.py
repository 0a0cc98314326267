"""A stored analysis, or why a game has none."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import orjson
from sqlalchemy import Connection, select

from engines._analysis import Performance, performance, why_not
from engines._judgement import Mark
from engines.table import Status
from engines.values import Code, GameId, Refusal, Seat
from service.analysis._tables import analyses, judgements
from service.base import NotFound
from service.games import length_of, read_game, replay_log
from service.history import HostedGames, ListedGame, find_game

MOST_EVENTS = 5000
"""A backgammon match to 25 points has about half as many."""

NOT_OVER = Refusal("A game can be analysed once it is over.", Code.STALE)
NOT_ASKED = Refusal("Nobody has asked for an analysis of this game.", Code.NOT_FOUND)
TOO_LONG = Refusal(f"A game of more than {MOST_EVENTS:,} events cannot be analysed.")


class AnalysisStatus(StrEnum):
    WAITING = "waiting"
    DONE = "done"
    FAILED = "failed"


@dataclass(frozen=True)
class JudgedMove:
    version: int
    """It is the version of the decision's event."""
    seat: Seat
    played: dict[str, Any]
    best: dict[str, Any]
    """It is a move, as it would be sent. It is the one played, unless another was better."""
    loss: float
    mark: Mark | None
    forced: bool
    exact: bool
    value: float
    lead: float
    text: str
    luck: float | None
    figures: dict[str, float] | None


@dataclass(frozen=True)
class Analysis:
    game: GameId
    status: AnalysisStatus
    progress: float
    """It runs from 0 to 1."""
    outdated: bool
    """This server's analyst is newer, so asking for it makes it again."""
    unit: str
    rate_unit: str
    moves: list[JudgedMove]
    players: list[Performance]
    """These two are empty until it is done."""


def read_analysis(connection: Connection, hosted: HostedGames, game_id: int) -> Analysis | Refusal:
    """Raises NotFound."""
    analysis = standing_of(connection, hosted, game_id)
    if isinstance(analysis, Refusal) or analysis.status is not AnalysisStatus.DONE:
        return analysis
    listed = find_game(connection, game_id)
    analyst = hosted[listed.kind].rules.analyst
    assert analyst is not None
    stored = select(judgements).filter_by(game_id=game_id).order_by(judgements.c.version)
    moves = [
        JudgedMove(row.version, **orjson.loads(row.data)) for row in connection.execute(stored)
    ]
    players = [performance(each.seat, moves, analyst.rate_scale) for each in listed.players]
    return replace(analysis, moves=moves, players=players)


def standing_of(connection: Connection, hosted: HostedGames, game_id: int) -> Analysis | Refusal:
    """Works like `read_analysis`, without the moves. NOT_FOUND means that one can be asked for."""
    listed = find_game(connection, game_id)
    if listed.kind not in hosted:
        raise NotFound(f"game {game_id} is of a kind that this Adjourn does not have")
    if listed.status not in (Status.FINISHED, Status.ABANDONED):
        return NOT_OVER
    row = connection.execute(select(analyses).filter_by(game_id=game_id)).first()
    if row is None or (analyst := hosted[listed.kind].rules.analyst) is None:
        return obstacle(connection, hosted, listed) or NOT_ASKED
    status, progress = AnalysisStatus(row.status), round(row.judged / row.events, 3)
    outdated = row.revision < analyst.revision
    return Analysis(listed.id, status, progress, outdated, analyst.unit, analyst.rate_unit, [], [])


def obstacle(connection: Connection, hosted: HostedGames, listed: ListedGame) -> Refusal | None:
    """Says why this server cannot analyse a game that is over. Raises DamagedGame."""
    rules, codec = hosted[listed.kind].rules, hosted[listed.kind].codec
    if rules.analyst is None:
        return Refusal(f"{rules.title} has no analysis.")
    if length_of(connection, listed.id) > MOST_EVENTS:
        return TOO_LONG
    for _, _, game in replay_log(rules, codec, read_game(connection, listed.id)):
        if game.table.started:
            return why_not(rules, game)
    return Refusal("That game ended before it began, so there is nothing to analyse.")
