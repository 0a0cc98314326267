"""Monitoring, as a feature."""

from functools import partial

from service.kernel import Context, Feature
from service.monitoring._asking import REPORT_WANTED, answer
from service.monitoring._monitor import Monitor
from service.monitoring._tables import TABLES


async def _start(context: Context) -> None:
    monitor = context.provide(Monitor(context))
    context.nursery.start_soon(monitor.keep_sampling)
    context.notices.follow(REPORT_WANTED, partial(answer, context))


FEATURE = Feature(tables=TABLES, start=_start)
