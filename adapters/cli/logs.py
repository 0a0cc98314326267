"""Structured logs on standard error."""

import logging
import sys

import structlog
from structlog.typing import Processor

from service.settings.model import Log


def configure_logs(settings: Log) -> None:
    """Through `logging`, which libraries use too, and which survives a full disk."""
    shared: list[Processor] = [
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
    ]
    render: list[Processor]
    if settings.format == "json":
        render = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    else:
        # Rich's tracebacks would print local variables, and hidden cards among them.
        plain = structlog.dev.plain_traceback
        render = [
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty(), exception_formatter=plain, repr_native_str=True
            )
        ]
    formatter = structlog.stdlib.ProcessorFormatter
    handler = logging.StreamHandler()
    handler.setFormatter(
        formatter(processors=[formatter.remove_processors_meta, *render], foreign_pre_chain=shared)
    )
    # Libraries stay at warnings: below that, SQLAlchemy would log what it stores.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.raiseExceptions = False
    ours = logging.getLogger("adjourn")
    ours.setLevel(settings.level.upper())
    structlog.configure(
        processors=[*shared, formatter.wrap_for_formatter],
        logger_factory=lambda *_: ours,
        wrapper_class=structlog.make_filtering_bound_logger(ours.level),
    )
