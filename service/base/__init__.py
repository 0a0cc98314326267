"""The small things that every other part uses: errors, ids, times, text and metrics."""

from service.base import _wall_clock as wall_clock
from service.base._addresses import (
    Address,
    Network,
    address_text,
    parse_address,
    parse_network,
    subscriber,
    within,
)
from service.base._answers import as_json, csv_text, timestamp, write_csv
from service.base._errors import (
    AdjournError,
    BadQuery,
    Conflict,
    DamagedGame,
    DamagedStream,
    InUse,
    LostEvents,
    NotFound,
    Refused,
    SettingsError,
    StorageError,
)
from service.base._ids import MAX_ID, could_be_an_id, random_id, random_token
from service.base._lazy import lazy_exports
from service.base._lookalikes import skeleton, visible
from service.base._paths import home_expanded
from service.base._pickling import built_once, by_name
from service.base._progress import Progress, tracked
from service.base._text import (
    MAX_NAME_LENGTH,
    clean_name,
    encoding_of,
    is_printable,
    printable,
    search_form,
)
from service.base._typed import game_in_address, player_as_typed, read_choice, read_game_id
from service.base._wall_clock import SECOND, Clock, from_datetime, time_zone, to_datetime

__all__ = [
    "MAX_ID", "MAX_NAME_LENGTH", "SECOND", "Address", "AdjournError", "BadQuery", "Clock",
    "Conflict", "DamagedGame", "DamagedStream", "InUse", "LostEvents", "Network", "NotFound",
    "Progress", "Refused", "SettingsError", "StorageError", "address_text", "as_json", "built_once",
    "by_name", "clean_name", "could_be_an_id", "csv_text", "encoding_of", "from_datetime",
    "game_in_address", "home_expanded", "is_printable", "lazy_exports", "parse_address",
    "parse_network", "player_as_typed", "printable", "random_id", "random_token", "read_choice",
    "read_game_id", "search_form", "skeleton", "subscriber", "time_zone", "timestamp",
    "to_datetime", "tracked", "visible", "wall_clock", "within", "write_csv",
]  # fmt: skip
