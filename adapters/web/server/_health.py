"""The routes that load balancers and monitoring ask."""

import trio
from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from service import GameService

DATABASE_SECONDS = 2.0

probes = APIRouter(tags=["health"], default_response_class=PlainTextResponse)
scraping = APIRouter()


@probes.get("/healthz")
async def health() -> str:
    """The process is running."""
    return "ok\n"


@probes.get("/readyz", responses={503: {"description": "Stopping, or unable to store a move."}})
async def readiness(request: Request) -> Response:
    """The server should be sent players: it can store a move."""
    service: GameService = request.app.state.service
    if not service.ready:
        return PlainTextResponse("stopping\n", 503)
    if not await _answers_in_time(service):
        return PlainTextResponse("the database does not answer\n", 503)
    if problem := await service.storage.problem():
        return PlainTextResponse(f"{problem}\n", 503)
    return PlainTextResponse("ready\n")


@scraping.get("/metrics")
async def metrics() -> Response:
    return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)


async def _answers_in_time(service: GameService) -> bool:
    """A read cannot be abandoned once its thread runs, so another task waits for it."""
    answered, scope = trio.Event(), trio.move_on_after(DATABASE_SECONDS)

    async def ask() -> None:
        with trio.move_on_after(DATABASE_SECONDS):
            if await service.storage.answers(service.context.reader):
                answered.set()
                return
        scope.cancel()

    service.context.nursery.start_soon(ask)
    with scope:
        await answered.wait()
    return answered.is_set()
