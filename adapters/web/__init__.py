"""The HTTP API, the pages, and play in the browser."""
