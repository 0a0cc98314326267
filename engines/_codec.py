"""Events, commands and views to and from JSON."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from operator import eq
from types import GenericAlias
from typing import Any, TypeVar

import orjson
from cattrs import BaseValidationError, Converter, ForbiddenExtraKeysError, transform_error
from cattrs.cols import is_namedtuple

from engines.contract import Upcast
from engines.values import BitSet, Event, Refusal, members

T = TypeVar("T")

MISFITS = (ForbiddenExtraKeysError, ValueError, TypeError, LookupError, AttributeError)


class UnreadableEvent(Exception):
    """A stored event that this version cannot understand. The text never quotes its fields."""


def _exactly(expected: type) -> Callable[[object, type], object]:
    # cattrs would otherwise read 1.9 as 1, and "no" as True.
    def check(value: object, wanted: type) -> object:
        if type(value) is not expected:
            raise TypeError(f"expected {expected.__name__}")
        return value if wanted is expected else wanted(value)

    return check


def _tuple_of(expected: type) -> Callable[[object, type], object]:
    # This takes one pass, where cattrs would make a call for each of a deck's cards.
    def check(value: object, wanted: type) -> object:
        if type(value) is not list or not {expected}.issuperset(map(type, value)):
            raise TypeError(f"expected a list of {expected.__name__}")
        return tuple(value)

    return check


# Everyone at a table is sent the same board.
@lru_cache(maxsize=1024)
def _members(bits: BitSet) -> tuple[int, ...]:
    return tuple(members(bits))


def _make_converter(*, detailed_validation: bool) -> Converter:
    converter = Converter(
        forbid_extra_keys=True,
        unstruct_collection_overrides={frozenset: sorted},
        detailed_validation=detailed_validation,
    )
    for scalar in (int, bool, str):
        converter.register_structure_hook(scalar, _exactly(scalar))
        many = GenericAlias(tuple, (scalar, ...))
        converter.register_structure_hook_func(partial(eq, many), _tuple_of(scalar))
    converter.register_unstructure_hook_func(partial(eq, BitSet), _members)
    # cattrs passes plain named tuples through as they are, and orjson refuses them.
    converter.register_unstructure_hook_func(is_namedtuple, tuple)
    return converter


_converter = _make_converter(detailed_validation=True)
# Quicker, and what is wrong with a stored event is never told in detail anyway.
log_converter = _make_converter(detailed_validation=False)


def to_json(value: object) -> Any:
    """Returns a view, or a revealed event's fields, as plain JSON values."""
    return orjson.loads(orjson.dumps(for_encoder(value), option=orjson.OPT_NON_STR_KEYS))


for_encoder: Callable[[object], Any] = _converter.unstructure
"""It does the same at half the cost, and leaves tuples and number keys to an encoder."""


def from_json(data: object, into: type[T]) -> T | Refusal:
    """Read what a client sent, such as a table's options."""
    if not isinstance(data, dict):
        return Refusal("Expected an object.")
    try:
        return _converter.structure(data, into)
    except BaseValidationError as error:
        return Refusal(f"Not understood: {transform_error(error)[0][:200]}.")


class Codec:
    """It stores and reads the events of one kind of stream. Old revisions are upcast on reading."""

    def __init__(
        self, types: Sequence[type[Event]], upcasts: Mapping[tuple[str, int], Upcast] | None = None
    ) -> None:
        self._upcasts = upcasts or {}
        self._writers = {t: log_converter.get_unstructure_hook(t) for t in types}
        self._readers = {t.tag: (t, log_converter.get_structure_hook(t)) for t in types}
        if len(self._readers) != len(types):
            raise ValueError("two events of one game share a tag")

    def encode(self, event: Event) -> str:
        return orjson.dumps(self._writers[type(event)](event)).decode()

    def decode(self, tag: str, revision: int, data: str) -> Event:
        return self._read(tag, revision, data, lambda fields: None)[0]

    def _read(
        self, tag: str, revision: int, data: str, take: Callable[[Any], T]
    ) -> tuple[Event, T]:
        """`take` removes what is stored beside the event's own fields."""
        if tag not in self._readers:
            raise UnreadableEvent(f"unknown event type {tag!r:.60}")
        event_type, read = self._readers[tag]
        try:
            taken = take(fields := orjson.loads(data))
            while revision != event_type.revision:
                if (tag, revision) not in self._upcasts:
                    raise UnreadableEvent(f"unknown revision {revision!r:.20} of {tag}")
                fields = self._upcasts[tag, revision](fields)
                revision += 1
            return read(fields, event_type), taken
        except MISFITS:
            raise UnreadableEvent(f"the fields do not fit {tag}") from None
