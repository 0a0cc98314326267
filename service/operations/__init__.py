"""What an operator does to a database. None of it needs a server, or minds the database's size."""

from service.operations._accounts import give_keys
from service.operations._backup import back_up, summary_of
from service.operations._export import export_database
from service.operations._export_reading import BadRecord
from service.operations._files import STANDARD_STREAM, name_of, reading, writing
from service.operations._rebuild import rebuild_projections
from service.operations._restore import Restore
from service.operations._roster_reading import LARGEST_ROSTER, read_roster
from service.operations._rosters import BadRoster, Enrolled, Enrolment, enrol
from service.operations._rotation import BackupFolder
from service.operations._setting_aside import bring_game_back, set_game_aside
from service.operations._status import ServiceStatus, service_status, service_status_from_outside
from service.operations._verify import Verification

__all__ = [
    "LARGEST_ROSTER", "STANDARD_STREAM", "BackupFolder", "BadRecord", "BadRoster", "Enrolled",
    "Enrolment", "Restore", "ServiceStatus", "Verification", "back_up", "bring_game_back", "enrol",
    "export_database", "give_keys", "name_of", "read_roster", "reading", "rebuild_projections",
    "service_status", "service_status_from_outside", "set_game_aside", "summary_of", "writing",
]  # fmt: skip
