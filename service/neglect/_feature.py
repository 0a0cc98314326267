"""The abandoning of neglected games, as a feature."""

from service.kernel import Feature
from service.neglect._sweeping import start_sweeping
from service.neglect._tables import TABLES

FEATURE = Feature(tables=TABLES, start=start_sweeping)
