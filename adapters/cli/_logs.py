"""Structured logs on standard error."""

import logging
import sys
import traceback

import structlog
from structlog.typing import ExcInfo, Processor

from service.settings import Log


def configure_logs(settings: Log) -> None:
    """Logs go through `logging`, which libraries use too, and which survives a full disk."""
    shared: list[Processor] = [
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
    ]
    describe = _in_full if settings.level == "debug" else _without_texts
    render: list[Processor] = [
        structlog.processors.ExceptionRenderer(describe),
        structlog.processors.JSONRenderer()
        if settings.format == "json"
        else structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty(),
            exception_formatter=structlog.dev.plain_traceback,
            repr_native_str=True,
        ),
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


def _in_full(exc_info: ExcInfo) -> str:
    return "".join(traceback.format_exception(*exc_info)).rstrip()


def _without_texts(exc_info: ExcInfo) -> str:
    """Gives types and places only.

    A text such as a KeyError's can quote a hidden card or an address.
    """
    errors, parts, seen = [exc_info[1]], [], set()
    while errors:
        if id(error := errors.pop()) in seen:
            continue
        seen.add(id(error))
        frames = "".join(traceback.format_tb(error.__traceback__))
        parts.append(f"Traceback (most recent call last):\n{frames}{type(error).__qualname__}")
        if cause := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
            errors.append(cause)
        if isinstance(error, BaseExceptionGroup):
            errors += error.exceptions
    return "\n\n".join(reversed(parts))
