"""Refused messages, as a feature."""

from service.kernel import Context, Feature
from service.refusals._recorder import Recorder
from service.refusals._tables import TABLES


async def _start(context: Context) -> None:
    context.provide(Recorder(context))


FEATURE = Feature(tables=TABLES, start=_start)
