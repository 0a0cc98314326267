"""Reads the forms that our pages post."""

import re
from collections.abc import Mapping
from typing import Annotated
from urllib.parse import parse_qsl

import trio
from fastapi import Depends, HTTPException, Request
from starlette.requests import ClientDisconnect
from starlette.responses import RedirectResponse, Response

from adapters.web.server._bridge import PATIENCE_SECONDS
from service.kernel import IdempotencyKey
from service.players import Player

MAX_FORM_BYTES = 4096
_REPEAT_SECONDS = 5
_TRUTHS = {"true": True, "false": False}


async def read_body(request: Request) -> bytes:
    body = b""
    try:
        with trio.fail_after(PATIENCE_SECONDS):
            async for chunk in request.stream():
                if len(body := body + chunk) > MAX_FORM_BYTES:
                    raise HTTPException(413, f"a body has at most {MAX_FORM_BYTES} bytes")
    except (trio.TooSlowError, ClientDisconnect):
        raise HTTPException(408, "the body did not arrive in time") from None
    return body


async def _read_form(request: Request) -> dict[str, str]:
    if request.method != "POST":
        return {}
    # Bytes that are not UTF-8 become unprintable, which no name is.
    text = (await read_body(request)).decode(errors="surrogateescape")
    return dict(parse_qsl(text, errors="surrogateescape"))


Form = Annotated[dict[str, str], Depends(_read_form)]
NO_FIELDS: dict[str, str] = {}
"""It is the default for a route that is also called as a function, without a form."""


def key_of(form: Mapping[str, str], player: Player) -> IdempotencyKey | None:
    """A form with `forms.once()` makes one thing, however often the same choices are sent."""
    choices = repr(sorted(form.items()))
    if "once" in form:
        return IdempotencyKey.of(player.id, choices, choices)
    # On a slow link, a page can be pressed before its script has filled that field in.
    if "page_of" in form:
        return IdempotencyKey.of(player.id, choices, choices, _REPEAT_SECONDS)
    return None


def see_other(path: str) -> Response:
    return RedirectResponse(path, 303)


def section(form: Mapping[str, str], prefix: str) -> dict[str, object]:
    """Returns the fields named `prefix.something`, with numbers and truths as such."""
    return {
        name.removeprefix(f"{prefix}."): _value(text)
        for name, text in form.items()
        if name.startswith(f"{prefix}.")
    }


def _value(text: str) -> object:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else _TRUTHS.get(text, text)
