"""Drafts and hints, which change nothing. Both raise WorkerFailed."""

from typing import Any

from adapters.web.live._line import Message
from engines.values import Refusal
from service import GameService
from service.games import Subscription, command_from_json, command_to_json, give_hint, preview_draft
from service.kernel import to_json

NO_HINT = Refusal("There are no hints in this game.")
NO_DRAFTS = Refusal("Moves in this game are sent whole.")


async def draft(service: GameService, at: Subscription[Any], move: object) -> Message | Refusal:
    rules, version = service.hosted[at.table.kind].rules, at.version
    if isinstance(command := command_from_json(rules, move), Refusal):
        return command
    if rules.preview is None:
        return NO_DRAFTS
    preview = await preview_draft(service.context, rules, at.view, command)
    if isinstance(preview, Refusal):
        return preview
    return {
        "type": "draft",
        "version": version,
        "move": command_to_json(command),
        "state": to_json(preview.view),
        "legal": [command_to_json(each) for each in preview.continuations],
        "complete": preview.complete,
    }


async def hint(service: GameService, at: Subscription[Any]) -> Message | Refusal:
    rules, version = service.hosted[at.table.kind].rules, at.version
    if not (advised := await give_hint(service.context, rules, at.view)):
        return NO_HINT
    return {"type": "hint", "version": version, "move": command_to_json(advised)}
