"""Holidays, as a feature."""

from service.games import GAMES
from service.holidays._pausing import ENDS, follow_starts, handle_jobs
from service.holidays._tables import TABLES
from service.kernel import Feature, Projection, cancel_job

FEATURE = Feature(
    tables=TABLES,
    projections=[Projection(GAMES, appends=follow_starts)],
    start=handle_jobs,
    erase=lambda connection, player: cancel_job(connection, ENDS, player),
)
