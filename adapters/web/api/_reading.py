"""What the routes that anyone may read share."""

from collections.abc import Callable
from typing import Annotated, Concatenate, ParamSpec

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._site import Site
from adapters.web.api._problems import Problem
from service.base import BadQuery, as_json
from service.kernel import MAX_LIMIT

P = ParamSpec("P")
Limit = Annotated[int, Query(description=f"Rows on a page, at most {MAX_LIMIT}.")]


def public_router() -> APIRouter:
    return APIRouter(
        prefix="/api/v1",
        dependencies=[Depends(_refuse_unknown_parameters)],
        responses={status: {"model": Problem} for status in (404, 422, 503)},
    )


async def answer(
    site: Site,
    query: Callable[Concatenate[Connection, P], object],
    /,
    *arguments: P.args,
    **named: P.kwargs,
) -> Response:
    text = await site.service.query_runner.ask(as_json, query, *arguments, **named)
    return Response(text, media_type="application/json")


async def _refuse_unknown_parameters(request: Request) -> None:
    """A mistyped filter would otherwise give the wrong rows without a word."""
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    for name in request.query_params:
        if name not in known:
            raise BadQuery(name[:60], f"is not a parameter here ({', '.join(known) or 'none is'})")
