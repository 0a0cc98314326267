"""Streams and the one way to append, jobs, notices and the two databases. It knows no feature."""

from engines._codec import (
    MISFITS,
    Codec,
    UnreadableEvent,
    for_encoder,
    from_json,
    log_converter,
    to_json,
)
from service.kernel import _metrics as metrics
from service.kernel._bulk import Bulk
from service.kernel._cluster._coordination import PROBE_SECONDS, ClaimKey, Coordination
from service.kernel._context import Context, open_context
from service.kernel._databases._database import (
    Database,
    Row,
    Runtime,
    Transaction,
    Work,
    in_batches,
    stream,
)
from service.kernel._databases._location import mask_password, parse_location
from service.kernel._databases._opening import (
    VERSION_TABLE,
    connect,
    migrate_schema,
    newest_revision,
    open_existing,
    open_for_serving,
    revision_of,
    run_migrations,
)
from service.kernel._databases._postgres import PostgresDatabase
from service.kernel._databases._sqlite import SqliteDatabase, files_of, hand_over, reserved
from service.kernel._features import (
    Feature,
    Projection,
    declared_tables,
    delete_rows_of,
    extensions,
    features,
    whole_schema,
)
from service.kernel._health import StorageHealth
from service.kernel._idempotency import IdempotencyKey, once
from service.kernel._job_runner import pause_after
from service.kernel._jobs import (
    Job,
    JobBacklog,
    JobKind,
    RetryLater,
    Superseded,
    adopt_uptime_of_jobs,
    cancel_job,
    due_times,
    job_backlogs,
    schedule,
    uptime_in,
)
from service.kernel._memo import Memo
from service.kernel._notices import LIVE_STREAM, Topic, Watch, post
from service.kernel._paging import (
    DEFAULT_LIMIT,
    MAX_LIMIT,
    AnyRow,
    AnySelect,
    check_limit,
    cursor_of,
    merged_page,
    page,
    read_cursor,
)
from service.kernel._query_runner import QueryRunner
from service.kernel._reader import Reader
from service.kernel._streams import (
    Append,
    Loaded,
    StateStream,
    Stream,
    append_events,
    projections_of,
)
from service.kernel._tables import (
    A_TIME,
    LONG_TEXT,
    NOT_TOLD,
    SECRET,
    TIMES,
    DeclaredTable,
    Erasure,
    NoExport,
    SortedText,
    Tables,
    added_later,
    holds,
    jobs,
    key_column,
    servers,
)
from service.kernel._uptime import Uptime, advance_uptime, read_uptime
from service.kernel._views import View, create_views, detach_views
from service.kernel._workers import Busy, WorkerFailed, Workers

__all__ = [
    "A_TIME", "DEFAULT_LIMIT", "LIVE_STREAM", "LONG_TEXT", "MAX_LIMIT", "MISFITS", "NOT_TOLD",
    "PROBE_SECONDS", "SECRET", "TIMES", "VERSION_TABLE", "AnyRow", "AnySelect", "Append", "Bulk",
    "Busy", "ClaimKey", "Codec", "Context", "Coordination", "Database", "DeclaredTable", "Erasure",
    "Feature", "IdempotencyKey", "Job", "JobBacklog", "JobKind", "Loaded", "Memo", "NoExport",
    "PostgresDatabase", "Projection", "QueryRunner", "Reader", "RetryLater", "Row", "Runtime",
    "SortedText", "SqliteDatabase", "StateStream", "StorageHealth", "Stream", "Superseded",
    "Tables", "Topic", "Transaction", "UnreadableEvent", "Uptime", "View", "Watch", "Work",
    "WorkerFailed", "Workers", "added_later", "adopt_uptime_of_jobs", "advance_uptime",
    "append_events", "cancel_job", "check_limit", "connect", "create_views", "cursor_of",
    "declared_tables", "delete_rows_of", "detach_views", "due_times", "extensions", "features",
    "files_of", "for_encoder", "from_json", "hand_over", "holds", "in_batches", "job_backlogs",
    "jobs", "key_column", "log_converter", "mask_password", "merged_page", "metrics",
    "migrate_schema", "newest_revision", "once", "open_context", "open_existing",
    "open_for_serving", "page", "parse_location", "pause_after", "post", "projections_of",
    "read_cursor", "read_uptime", "reserved", "revision_of", "run_migrations", "schedule",
    "servers", "stream", "to_json", "uptime_in", "whole_schema",
]  # fmt: skip
