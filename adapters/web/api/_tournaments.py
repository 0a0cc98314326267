"""The API for tournaments."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import Field

from adapters.web._site import Id, Site, TheSite
from adapters.web.api import _reading as reading
from adapters.web.api._history import Cursor
from adapters.web.api._requests import Body, Keyed, SignedIn, answer, granted, player_router
from adapters.web.server._cookies import Session
from engines.values import PlayerId, Refusal
from service import tournaments
from service.base import as_json
from service.kernel import DEFAULT_LIMIT
from service.players import Attribution
from service.tournaments import (
    Director,
    Format,
    ListedTournament,
    Stage,
    Tournament,
    TournamentList,
    TournamentReport,
    TournamentRequest,
    Verdict,
)

public, router = reading.public_router(), player_router("tournaments")

_FORMATS: dict[str, Any] = {"enum": list(Format)}
_RESULTS: dict[str, Any] = {"enum": list(Verdict)}


class NewTournament(Body):
    name: str
    kind: str
    format: str = Field(json_schema_extra=_FORMATS)
    clock: str = Field(description="Such as `5m+3s` or `3d/turn`.")
    rounds: int | None = Field(None, description="Of a Swiss; by default, enough for a winner.")
    games: int = Field(1, description="In each pairing.")
    options: dict[str, Any] = Field({}, description="The game's own, such as `points`.")
    rated: bool = True
    private: bool = Field(False, description="It is not listed, and is entered by invitation.")
    starts_at: str | None = Field(None, description="ISO 8601; UTC unless it has a zone.")
    show_up: str | float | None = Field(None, description="For a first move: seconds, or `5m`.")


class Ruling(Body):
    round: int
    board: int
    result: str = Field(json_schema_extra=_RESULTS)


@public.get("/tournaments", response_model=TournamentList)
async def list_tournaments(
    site: TheSite,
    status: Stage | None = None,
    kind: str | None = None,
    player: Annotated[int | None, Query(description="The id of one who has entered.")] = None,
    limit: reading.Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Response:
    """List tournaments, newest first. Private and cancelled ones are left out."""
    chosen: Any = {"status": status, "kind": kind, "player": player, "limit": limit}
    return await reading.answer(
        site, tournaments.list_tournaments, site.kinds, cursor=cursor, **chosen
    )


@public.get("/tournaments/{id}", response_model=TournamentReport)
async def tournament(site: TheSite, tournament_id: Id) -> Response:
    """Get a tournament's standings, and every round's pairings."""
    return await reading.answer(site, tournaments.read_tournament, tournament_id)


@public.get("/tournaments/{id}/standings.csv", response_class=Response)
async def tournament_csv(site: TheSite, tournament_id: Id) -> Response:
    """Get a tournament's standings, for a spreadsheet."""
    text = await site.service.query_runner.ask(str, tournaments.read_csv, tournament_id)
    return _download(text, f"tournament-{tournament_id}.csv", "text/csv")


@public.get("/tournaments/{id}/report.trf", response_class=Response)
async def tournament_trf(site: TheSite, tournament_id: Id) -> Response:
    """Get a Swiss as FIDE's Tournament Report File."""
    text = await site.service.query_runner.ask(str, tournaments.read_trf, tournament_id)
    return _download(text, f"tournament-{tournament_id}.trf", "text/plain")


@router.post("/tournaments", response_model=TournamentReport, status_code=201)
async def new_tournament(
    site: TheSite, session: SignedIn, body: NewTournament, key: Keyed = None
) -> Response:
    """Hold a tournament. To play in it, its organiser enters as anyone does."""
    made = await _director(site).create(TournamentRequest(**dict(body)), session.player.id, key)
    return await _report(site, session, granted(made), 201)


@router.post("/tournaments/{id}/entry", response_model=ListedTournament)
async def enter_tournament(
    site: TheSite, session: SignedIn, tournament_id: Id, invitation: str = ""
) -> Response:
    """A private one needs its `invitation`. A Swiss can be entered until its last round."""
    changed = await _director(site).grant(
        tournaments.enter, tournament_id, session.player.id, invitation
    )
    return await _summary(site, changed)


@router.delete("/tournaments/{id}/entry", response_model=ListedTournament)
async def leave_tournament(site: TheSite, session: SignedIn, tournament_id: Id) -> Response:
    """Withdraw. A game that is under way goes on."""
    changed = await _director(site).grant(tournaments.withdraw, tournament_id, session.player.id)
    return await _summary(site, changed)


@router.post("/tournaments/{id}/start", response_model=TournamentReport)
async def start_tournament(site: TheSite, session: SignedIn, tournament_id: Id) -> Response:
    """Start a tournament, as its organiser. The answer has the first round."""
    changed = await _director(site).start(tournament_id, _by(session))
    return await _report(site, session, granted(changed).id)


@router.post("/tournaments/{id}/cancel", response_model=TournamentReport)
async def cancel_tournament(site: TheSite, session: SignedIn, tournament_id: Id) -> Response:
    """Cancel a tournament, as its organiser. Its running games are abandoned."""
    changed = await _director(site).grant(tournaments.cancel, tournament_id, _by(session))
    return await _report(site, session, granted(changed).id)


@router.delete("/tournaments/{id}/players/{player}", response_model=TournamentReport)
async def remove_from_tournament(
    site: TheSite, session: SignedIn, tournament_id: Id, player: int
) -> Response:
    """Remove a player, as the organiser. That player cannot enter again."""
    changed = await _director(site).grant(
        tournaments.remove, tournament_id, PlayerId(player), _by(session)
    )
    return await _report(site, session, granted(changed).id)


@router.post("/tournaments/{id}/results", response_model=TournamentReport)
async def set_tournament_result(
    site: TheSite, session: SignedIn, tournament_id: Id, body: Ruling
) -> Response:
    """Set a pairing's result, as the organiser.

    It counts for each of the pairing's games, and ends one that runs.
    """
    changed = await _director(site).grant(
        tournaments.set_result, tournament_id, body.round, body.board, body.result, _by(session)
    )
    return await _report(site, session, granted(changed).id)


def _director(site: Site) -> Director:
    return site.service.context.part(Director)


def _by(session: Session) -> Attribution:
    return Attribution(player=session.player.id)


async def _summary(site: Site, changed: Tournament | Refusal) -> Response:
    id = granted(changed).id
    return answer(await site.ask(lambda connection: tournaments.find_tournament(connection, id)))


async def _report(site: Site, session: Session, id: int, status: int = 200) -> Response:
    ask = site.service.query_runner.ask
    text = await ask(as_json, tournaments.read_tournament, id, session.player.id)
    return Response(text, status, {"cache-control": "no-store"}, "application/json")


def _download(text: str, name: str, media_type: str) -> Response:
    return Response(
        text, 200, {"content-disposition": f'attachment; filename="{name}"'}, media_type
    )
