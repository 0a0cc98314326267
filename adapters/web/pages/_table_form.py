"""Reads the choice of a game from a form, and words a table's terms."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from adapters.web._site import Site
from adapters.web.pages._forms import section
from service.base import BadQuery
from service.lobby import TableRequest


def read_request(site: Site, form: Mapping[str, str]) -> TableRequest:
    """One form holds the choices for every way to play. Those of other ways are passed over."""
    kind, _, against = form["start"].partition(":")
    rules, chosen = site.game(kind).rules, section(form, kind)
    bots, level, colour = (
        chosen.pop("bots", 1),
        chosen.pop("level", None),
        chosen.pop("colour", None),
    )
    terms: dict[str, Any] = {"rated": form.get("rated") != "false"} if rules.max_seats > 1 else {}
    if rules.turn is not None:
        terms["clock"] = form.get("clock") or None
    if against == "anyone":
        return TableRequest(kind, "anyone", **terms, **_limits(form))
    terms["colour"] = None if colour is None else str(colour)
    if against == "friend":
        return TableRequest(kind, "friend", options=chosen, **terms)
    if against != "computer" or not isinstance(bots, int) or not bots:
        raise BadQuery("start", "must be a game, then :anyone, :friend or :computer")
    if not isinstance(level, int | None):
        raise BadQuery("level", "must be a number")
    return TableRequest(kind, "computer", options=chosen, bots=bots, level=level, **terms)


def search_query(fields: Mapping[str, str]) -> str:
    """Returns the terms of a search for an opponent, as the page and the WebSocket take them."""
    clock = {"clock": fields["clock"][:40]} if fields.get("clock") else {}
    casual = {"rated": "false"} if fields.get("rated") == "false" else {}
    return urlencode(clock | casual | _limits(fields), errors="replace")


def requoted(query: str) -> str:
    return search_query(dict(parse_qsl(query)))


def rating_gap(form: Mapping[str, str]) -> int | None:
    """Returns how far from the player's own rating an opponent's may be."""
    return _numbers(form, "within").get("within")


def _limits(fields: Mapping[str, str]) -> dict[str, Any]:
    return _numbers(fields, "min_rating", "max_rating")


def _numbers(fields: Mapping[str, str], *names: str) -> dict[str, int]:
    given = {name: fields[name] for name in names if fields.get(name)}
    for name, text in given.items():
        if not re.fullmatch(r"[0-9]{1,9}", text):
            raise BadQuery(name, "must be a whole number")
    return {name: int(text) for name, text in given.items()}
