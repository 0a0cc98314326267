"""Keeps a TCP client from the tables that its protocol cannot follow."""

from typing import Any

from attrs import define

from engines.contract import AnyRules, Game
from engines.values import Refusal


@define
class ProtocolLimit:
    rules: AnyRules
    last_refusal: Refusal | None = None
    """It is kept for the session to pass on, since a search for a table goes on to the next."""

    def check(self, game: Game[Any]) -> Refusal | None:
        refusal = self.rules.beyond_protocol(game.play)
        self.last_refusal = refusal or self.last_refusal
        return refusal


def cannot_follow(observer: object, game: Game[Any]) -> Refusal | None:
    limit: ProtocolLimit | None = getattr(observer, "protocol_limit", None)
    return limit.check(game) if limit else None
