"""The lobby, as a feature."""

from service.kernel import Feature
from service.lobby._tables import TABLES

FEATURE = Feature(tables=TABLES)
