"""What an operator can set, and where it is read from."""

from service.settings import _parsers as parsers
from service.settings._model import Backup, Limits, Log, Settings, Tls
from service.settings._parsers import boolean, clock, duration, period, setting, whole
from service.settings._sources import ENV_PREFIX, keys_of, load_settings, value_of
from service.settings._webhooks import Receiver, masked_url, signing_key

__all__ = [
    "ENV_PREFIX", "Backup", "Limits", "Log", "Receiver", "Settings", "Tls", "boolean", "clock",
    "duration", "keys_of", "load_settings", "masked_url", "parsers", "period", "setting",
    "signing_key", "value_of", "whole",
]  # fmt: skip
