"""How each running server is doing, for the console and for `adjourn status`."""

from service.monitoring._asking import ask_servers, ask_servers_from_outside
from service.monitoring._monitor import Monitor, Sample, ServerReport

__all__ = ["Monitor", "Sample", "ServerReport", "ask_servers", "ask_servers_from_outside"]
