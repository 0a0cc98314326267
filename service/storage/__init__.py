"""The database: its tables, the event log in it, and the one writer."""
