"""A game's events and commands, to and from JSON."""

from contextlib import suppress
from typing import Any

import orjson
from cattrs.gen import make_dict_unstructure_fn

from engines._codec import MISFITS, Codec, from_json, log_converter, to_json
from engines.clock import Timing
from engines.contract import AnyRules
from engines.table import TABLE_EVENTS
from engines.values import Command, Event, Refusal, TakeBack

_TIMING = "@clock"
"""This is the timing's key among an event's stored fields, none of which can have that name."""
# With one seat on turn, a press is stored with the four fields that it has always had.
_write_timing = make_dict_unstructure_fn(Timing, log_converter, _cattrs_omit_if_default=True)


def command_to_json(command: Command) -> dict[str, Any]:
    return {"type": command.tag, **to_json(command)}


def command_from_json(rules: AnyRules, data: object) -> Command | Refusal:
    known: list[type[Command]] = [*rules.commands, TakeBack]
    if isinstance(data, dict):
        tag = (fields := data.copy()).pop("type", None)
        for command_type in known:
            if command_type.tag == tag:
                return from_json(fields, command_type)
    return Refusal(f"{rules.title} has no such move.")


class EventCodec(Codec):
    """It handles one kind of game, or with no rules the table events only."""

    def __init__(self, rules: AnyRules | None = None) -> None:
        super().__init__(
            [*TABLE_EVENTS, *(rules.events if rules else ())], rules.upcasts if rules else None
        )

    def encode(self, event: Event, timing: Timing | None = None) -> str:
        fields = self._writers[type(event)](event)
        if timing is not None:
            fields[_TIMING] = _write_timing(timing)
        return orjson.dumps(fields).decode()

    def decode(self, tag: str, revision: int, data: str) -> Event:
        return self.decode_timed(tag, revision, data)[0]

    def decode_timed(self, tag: str, revision: int, data: str) -> tuple[Event, Timing | None]:
        return self._read(tag, revision, data, _take_timing)


def timing_in(data: str) -> Timing | None:
    """Reads the timing of any game's event. It gives None if there is none that can be read."""
    with suppress(*MISFITS):
        return _take_timing(orjson.loads(data))
    return None


def _take_timing(fields: Any) -> Timing | None:
    stored = fields.pop(_TIMING, None)
    return None if stored is None else log_converter.structure(stored, Timing)
