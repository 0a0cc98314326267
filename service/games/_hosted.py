"""A kind of game, with what the operator has chosen for it."""

from collections.abc import Callable
from typing import Any

from attrs import Factory, field, frozen

from engines._game_codec import EventCodec
from engines.contract import AnyRules
from engines.table import Terms
from service.base import by_name


@frozen
class HostedGame:
    """A game as this server hosts it."""

    rules: AnyRules
    options: Any = Factory(lambda self: self.rules.options(), takes_self=True)
    """They are for tables whose players choose none."""
    max_tables: int = 0
    """It says how many public games may be unfinished at once; 0 is no limit."""
    terms: Terms = Factory(Terms)
    """They are for public tables whose players choose none."""
    plain_rules: AnyRules = field(
        kw_only=True, default=Factory(lambda self: self.rules, takes_self=True)
    )
    """These are the rules as no setting has changed them. They read any log, and a worker process
    can import them."""
    codec: EventCodec = field(
        init=False, default=Factory(lambda self: EventCodec(self.rules), takes_self=True)
    )


@frozen
class Imported:
    """Rules cannot be pickled, so a worker process imports them."""

    rules: AnyRules

    def __reduce__(self) -> tuple[Any, ...]:
        load, arguments = by_name(self.rules, getattr(self.rules.decide, "__module__", ""))
        return _imported, (load, arguments)


def _imported(load: Callable[..., AnyRules], arguments: tuple[Any, ...]) -> Imported:
    return Imported(load(*arguments))
