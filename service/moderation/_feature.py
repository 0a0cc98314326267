"""Moderation, as a feature."""

from service.kernel import Context, Feature
from service.moderation._suspending import handle_jobs
from service.moderation._tables import TABLES


async def _start(context: Context) -> None:
    handle_jobs(context)


FEATURE = Feature(tables=TABLES, start=_start)
