"""`/openapi.json`: what FastAPI knows of the routes, with each game's own shapes put in."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, get_type_hints

import orjson
import trio
from fastapi import Depends, FastAPI, Header, Response

from adapters.web.api._shapes import Schema, Shapes, reference
from engines import values
from engines.contract import AnyRules, NoOptions
from engines.table import TABLE_EVENTS, Status
from engines.values import Command
from service.feed import FeedItem, TurnNotice
from service.games import command_from_json
from service.ratings import Period

_OPAQUE = {"type": "object", "additionalProperties": True}
_MEANT = {
    "state": "State",
    "data": "EventData",
    "move": "Move",
    "legal": "Move",
    "played": "Move",
    "best": "Move",
    "options": "Options",
    "event": "TableEvent",
    "ending": "TableEvent",
    "patch": "PatchOperation",
}
"""By the name of its field, it says what an object is that a route's model leaves open."""
_CHOICES = {"kind": "Kind", "status": "Status", "period": "Period"}
_TRIED_AGAIN: Any = {"default": {"description": "Unless the status is 2xx, it is sent again."}}
_FROM_ANY_ROUTE = {
    "403": "The address is banned, the player is suspended, or cookies came from another site.",
    "429": "The caller is too fast.",
}
_WITH_A_BODY = {"408": "The body did not arrive in time.", "413": "The body is too large."}
_ABOUT_A_GAME = {"500": "The game's record is damaged."}
_TOLD = {
    "title": "TableEvent",
    "type": "object",
    "properties": {
        "type": reference("EventType"),
        "data": reference("EventData"),
        "text": {"type": "string"},
    },
    "required": ["type", "data", "text"],
}
_PATCH_OPERATION = {
    "title": "PatchOperation",
    "type": "object",
    "properties": {
        "op": {"type": "string", "enum": ["add", "remove", "replace"]},
        "path": {"type": "string"},
        "value": {"description": "Any part of a state."},
    },
    "required": ["op", "path"],
}


def serve_description(app: FastAPI, games: Sequence[AnyRules]) -> None:
    written: dict[str, bytes] = {}
    writing = trio.Lock()

    @app.get("/openapi.json", include_in_schema=False)
    async def description(names: Literal["plain", "long"] = "plain") -> Response:
        async with writing:
            if names not in written:
                # It takes long enough for players to notice.
                document = await trio.to_thread.run_sync(describe, app, games, names == "long")
                written[names] = orjson.dumps(document)
        return Response(written[names], media_type="application/json")

    signed = [Depends(_signature)]

    @app.webhooks.post("feed", status_code=204, responses=_TRIED_AGAIN, dependencies=signed)
    def feed_item(body: FeedItem) -> None:
        """A game has started or ended. It is signed as Standard Webhooks says."""

    @app.webhooks.post("turn", status_code=204, responses=_TRIED_AGAIN, dependencies=signed)
    def turn_notice(body: TurnNotice) -> None:
        """A turn has begun under a slow clock. It is signed likewise."""


def _signature(
    webhook_id: Annotated[str, Header(description="It is the same on every attempt.")],
    webhook_timestamp: Annotated[int, Header(description="This attempt's Unix time, in seconds.")],
    webhook_signature: Annotated[
        str, Header(description="`v1,` and an HMAC-SHA256 in base64 for each secret, with spaces.")
    ],
) -> None:
    """Every webhook is sent with these headers."""


def describe(app: FastAPI, games: Sequence[AnyRules], long_names: bool = False) -> Schema:
    """With `long_names`, an operation's id ends in its path and method, as it did in 0.2.0."""
    document: Schema = orjson.loads(orjson.dumps(app.openapi()))
    schemas = document["components"]["schemas"]
    for model in schemas.values():
        for name, field in model.get("properties", {}).items():
            if name in _MEANT:
                _fill(field, _MEANT[name])
    _add_games(schemas, games)
    schemas |= {"TableEvent": _TOLD, "PatchOperation": _PATCH_OPERATION}
    schemas["ToldEvent"]["properties"]["type"] = reference("EventType")
    schemas["NewGame"]["properties"]["kind"] = reference("Kind")
    for path, methods in (document["paths"] | document["webhooks"]).items():
        for method, operation in methods.items():
            for parameter in operation.get("parameters", ()):
                # A tournament has statuses of its own.
                if parameter["name"] in _CHOICES and "$ref" not in str(parameter["schema"]):
                    parameter["schema"] = reference(_CHOICES[parameter["name"]])
            if path.startswith("/api/"):
                _add_problems(path, operation)
            if not long_names:
                ending = re.sub(r"\W", "_", f"{path}_{method}")
                operation["operationId"] = operation["operationId"].removesuffix(ending)
    return document


def _add_problems(path: str, operation: Schema) -> None:
    """Some failures come before the route is reached. All are JSON, whatever its success is."""
    shared = _FROM_ANY_ROUTE | (_WITH_A_BODY if "requestBody" in operation else {})
    shared |= _ABOUT_A_GAME if "/games/{id}" in path else {}
    responses = {status: {"description": text} for status, text in shared.items()}
    operation["responses"] = dict(sorted((responses | operation["responses"]).items()))
    for status, response in operation["responses"].items():
        if status >= "400":
            response["content"] = {"application/json": {"schema": reference("Problem")}}


def _fill(field: Schema, name: str) -> None:
    if _OPAQUE.items() <= field.items():
        field.clear()
        field.update(reference(name))
    for part in [*field.get("anyOf", ()), field.get("items"), field.get("additionalProperties")]:
        if isinstance(part, dict):
            _fill(part, name)


def _add_games(schemas: dict[str, Schema], games: Sequence[AnyRules]) -> None:
    shapes, states, moves, options = Shapes(schemas), [], [], []
    shapes.of(Status), shapes.named(Period, "Period")
    events, tags = [shapes.of(each) for each in TABLE_EVENTS], {each.tag for each in TABLE_EVENTS}
    for rules in games:
        shapes.prefix = "".join(word.title() for word in re.findall("[A-Za-z]+", rules.kind))
        if rules.options is not NoOptions:
            options.append(shapes.of(rules.options, sent=True))
        moves += [shapes.of(each, sent=True) for each in _commands(rules)]
        states.append(_state(shapes, rules))
        events += map(shapes.of, rules.events)
        tags |= {each.tag for each in rules.events}
    unions = {"State": states, "Move": moves, "Options": options, "EventData": events}
    for name, members in unions.items():
        schemas[name] = {"title": name, "anyOf": _fullest_first(schemas, members)}
    for name, words in {"EventType": sorted(tags), "Kind": [each.kind for each in games]}.items():
        schemas[name] = {"title": name, "type": "string", "enum": words}


def _commands(rules: AnyRules) -> list[type[Command]]:
    """Returns the game's own commands, and those that every game takes."""
    common = [
        each
        for each in vars(values).values()
        if isinstance(each, type) and issubclass(each, Command) and each is not Command
        if isinstance(command_from_json(rules, {"type": each.tag}), each)
    ]
    return [*rules.commands, *common]


def _state(shapes: Shapes, rules: AnyRules) -> Schema:
    """Works it out from the annotation of `view`. Without one, it is any object."""
    try:
        view: Any = get_type_hints(rules.view)["return"]
    except (KeyError, NameError, TypeError):
        return {"type": "object"}
    return shapes.named(view, f"{shapes.prefix}State")


def _fullest_first(schemas: dict[str, Schema], members: Iterable[Schema]) -> list[Schema]:
    """Generated clients take the first member whose required fields are all there."""

    def fields(member: Schema) -> int:
        return len(schemas.get(member.get("$ref", "").rpartition("/")[2], {}).get("required", ()))

    return sorted({str(member): member for member in members}.values(), key=fields, reverse=True)
