"""A seat's table as an answer. Programs look again and again, and a long game's state is large."""

from collections import OrderedDict
from typing import Any

import attrs
import orjson

from adapters.web.live._frames import Frame
from engines.contract import AnyRules
from service.games import Subscription

_MOST_REMEMBERED = 256
_remembered = OrderedDict[object, tuple[Frame, dict[str, Any]]]()


def table_message(rules: AnyRules, at: Subscription[Any]) -> dict[str, Any]:
    """The state and the legal moves are made again only if the frame has changed."""
    frame = Frame.of(at)
    key = frame.game, frame.seat, *(each.bot_account for each in frame.players.values())
    timeless, known = attrs.evolve(frame, clock=None), _remembered.pop(key, None)
    if known is None or known[0] != timeless:
        message = frame.message(rules, latest=True)
        for part in ("state", "legal"):
            text = orjson.dumps(message[part], option=orjson.OPT_NON_STR_KEYS)
            message[part] = orjson.Fragment(text)
        known = timeless, message
    _remembered[key] = known
    if len(_remembered) > _MOST_REMEMBERED:
        _remembered.popitem(last=False)
    return {**known[1], "clock": frame.clock}
