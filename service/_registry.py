"""The one list of features."""

FEATURES = (
    "players",
    "notes",
    "games",
    "holidays",
    "lobby",
    "ratings",
    "tournaments",
    "moderation",
    "feed",
    "monitoring",
    "inbox",
    "push",
    "analysis",
    "openings",
    "refusals",
    "records",
    "chat",
    "neglect",
)
"""Each is a package of the service with a `FEATURE` in its `_feature.py`. They start, and their
projections run, in this order."""
