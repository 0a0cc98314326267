"""The one list of features."""

FEATURES = ("players", "games", "lobby", "ratings", "moderation", "feed")
"""Each is a package of the service with a `FEATURE` in its `_feature.py`. They start, and their
projections run, in this order."""
