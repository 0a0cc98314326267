"""Listening, connections, send queues and limits, for every protocol."""
