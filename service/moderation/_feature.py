"""Moderation, as a feature."""

from service.kernel import Feature
from service.moderation._tables import TABLES

FEATURE = Feature(tables=TABLES)
