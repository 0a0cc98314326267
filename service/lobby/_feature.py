"""The lobby, as a feature."""

from service.kernel import Feature
from service.lobby._tables import TABLES
from service.lobby._waiting import challenges_waiting
from service.notes import WaitingSource

FEATURE = Feature(tables=TABLES, extensions=[WaitingSource(challenges_waiting)])
