"""History in bulk: downloads in open formats, and views for SQL."""

from service.records._downloads import Downloads, write_records
from service.records._formats import TIDY_FORMATS, Format, GameRecord, Notation
from service.records._pages import RecordsRequest, read_request

__all__ = [
    "TIDY_FORMATS", "Downloads", "Format", "GameRecord", "Notation", "RecordsRequest",
    "read_request", "write_records",
]  # fmt: skip
