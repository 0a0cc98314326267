"""Records, as a feature."""

from service.kernel import Context, Feature, QueryRunner
from service.records._downloads import Downloads
from service.records._views import VIEWS


async def _start(context: Context) -> None:
    context.provide(Downloads(context.part(QueryRunner), context.settings.limits))


FEATURE = Feature(start=_start, extensions=VIEWS)
