"""The console at /admin, for moderators only."""
