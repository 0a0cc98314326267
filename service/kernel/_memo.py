"""Answers that every request needs, remembered until a notice names the player they are about."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, NamedTuple, TypeVar

import trio

from service.kernel._context import Context
from service.kernel._databases._database import Work
from service.kernel._notices import Topic

Value = TypeVar("Value")

_MOST_ANSWERS = 10_000
_LONGEST_SECONDS = 60.0


class _Answer(NamedTuple):
    value: Any
    subject: int
    until: float


class Memo(Generic[Value]):
    """A trip to a reading thread costs more than all the rest of a small request."""

    def __init__(self, context: Context, *topics: Topic[Any]) -> None:
        self._context, self._topics = context, topics
        self._answers = OrderedDict[Hashable, _Answer]()
        self._changes = 0
        for topic in topics:
            context.notices.follow(topic, self._forget)

    async def read(
        self,
        key: Hashable,
        work: Work[Value | None],
        subject_of: Callable[[Value], int],
        *,
        may_lag: bool = False,
    ) -> Value | None:
        """With `may_lag`, the answer can lack a change whose notice is still on its way."""
        answer, notices = self._answers.get(key), self._context.notices
        is_fresh = answer is not None and answer.until > trio.current_time()
        if answer and is_fresh and notices.is_current(*self._topics, may_lag=may_lag):
            value: Value = answer.value
            return value
        changes = self._changes
        found = await self._context.reader.run(work)
        self.drop(key)
        # A notice that came during the read may be about a later change.
        if found is not None and changes == self._changes:
            self._answers[key] = _Answer(
                found, subject_of(found), trio.current_time() + _LONGEST_SECONDS
            )
            if len(self._answers) > _MOST_ANSWERS:
                self._answers.popitem(last=False)
        return found

    def drop(self, key: Hashable) -> None:
        self._answers.pop(key, None)

    async def _forget(self, changed: set[int] | None) -> None:
        self._changes += 1
        for key in [k for k, a in self._answers.items() if changed is None or a.subject in changed]:
            del self._answers[key]
