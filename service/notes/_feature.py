"""Notes, as a feature."""

from service.kernel import Feature
from service.notes._tables import TABLES

FEATURE = Feature(tables=TABLES)
