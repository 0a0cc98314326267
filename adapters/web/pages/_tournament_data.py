"""What the pages of tournaments show, gathered in one read each."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from typing import TypeAlias, TypeVar

from attrs import frozen
from sqlalchemy import Connection

from engines.table import Terms
from engines.values import PlayerId
from service import tournaments
from service.history import find_public_player
from service.players import Player
from service.tournaments import Format, Stage, TournamentPairing, TournamentReport

T = TypeVar("T")
Values: TypeAlias = Mapping[str, object]

ON_A_PAGE = 100
_LISTED = 20
_BRACKET_ROUNDS = 5
"""A larger knockout's bracket begins at its last 32."""


@frozen
class Meeting:
    """It is a pairing as one of its players sees it: a cell of the cross-table."""

    round: int
    opponent: PlayerId | None
    points: float
    pairing: TournamentPairing


def listing(
    db: Connection, kinds: Sequence[str], viewer: Player | None, of: int | None, cursor: str | None
) -> Values:
    """With `of`, it is that player's list."""
    find = partial(tournaments.list_tournaments, db, kinds, player=of)
    unfinished = () if cursor else (Stage.PLAYING, Stage.OPEN)
    own = [
        find(status=status, player=viewer.id, own=True, unlisted=True).tournaments
        for status in unfinished
        if viewer and of is None
    ]
    return {
        "of": of and find_public_player(db, of),
        "own": list(chain(*own)),
        "unfinished": {status: find(status=status, limit=ON_A_PAGE) for status in unfinished},
        "finished": find(status=Stage.FINISHED, limit=_LISTED, cursor=cursor),
    }


def tournament(
    db: Connection,
    id: int,
    player: Player | None,
    invitation: str,
    round: int | None,
    page: int,
    extras: Values,
) -> Values:
    viewer = player.id if player else None
    report = tournaments.read_tournament(db, id, viewer)
    by_id = {each.id: each for each in report.standings}
    pages = max(1, -(-len(report.standings) // ON_A_PAGE))
    page, own = min(max(page, 1), pages), by_id.get(viewer) if viewer else None
    shown = _on_page(report.standings, page)
    round = min(max(round or report.round, 1), report.round)
    pairings = report.rounds[round - 1].pairings if round else []
    latest = report.rounds[-1].pairings if report.rounds else []
    organiser = report.organiser.id if report.organiser else None
    return {
        "t": report,
        "player": player,
        "own": own,
        "slow": Terms(report.clock).slow,
        "by_id": by_id,
        "organises": viewer is not None and tournaments.may_organise(db, organiser, viewer),
        "objection": tournaments.objection_to_entry(db, id, viewer, invitation),
        "invitation": invitation,
        "standings": shown + ([own] if own and own not in shown else []),
        "meetings": _meetings(report),
        "round": round,
        "pairings": _on_page(pairings, min(page, -(-len(pairings) // ON_A_PAGE))),
        "running": [each for each in latest if each.running],
        "own_pairing": next((each for each in latest if viewer in each.players), None),
        "bracket": _bracket(report) if report.format is Format.KNOCKOUT else [],
        "page": page,
        "pages": pages,
        **extras,
    }


def _on_page(rows: list[T], page: int) -> list[T]:
    return rows[(page - 1) * ON_A_PAGE : page * ON_A_PAGE]


def _meetings(report: TournamentReport) -> dict[tuple[PlayerId, int | None], Meeting]:
    """A Swiss's are found by player and round, and a round robin's by player and opponent."""
    meetings: dict[tuple[PlayerId, int | None], Meeting] = {}
    for round in report.rounds:
        for pairing in round.pairings:
            opponents = (
                [*pairing.players[1:], pairing.players[0]] if pairing.players[1:] else [None]
            )
            for player, other, points in zip(
                pairing.players, opponents, pairing.points, strict=True
            ):
                column = round.number if report.format is Format.SWISS else other
                meetings[player, column] = Meeting(round.number, other, points, pairing)
    return meetings


def _bracket(report: TournamentReport) -> list[tuple[int, Sequence[TournamentPairing | None]]]:
    """Each round has its pairings, or blanks if it has yet to be paired."""
    last = report.planned_rounds or 0
    return [
        (n, report.rounds[n - 1].pairings if n <= report.round else [None] * 2 ** (last - n))
        for n in range(max(1, last - _BRACKET_ROUNDS + 1), last + 1)
    ]
