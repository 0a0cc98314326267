"""`adjourn config`."""

import json

from adapters.cli import options
from service.settings.sources import keys_of, value_of
from service.storage.location import mask_password


def config(
    db: options.Db = None,
    host: options.Host = None,
    ports: options.Ports = None,
    assignments: options.Assignments = None,
    config: options.Config = None,
) -> None:
    """Print the settings in force, as TOML, with passwords masked."""
    settings = options.read_settings(db, config, host, ports, assignments)
    for key in keys_of(settings):
        value = mask_password(settings.db) if key == "db" else value_of(settings, key)
        print(f"{key} = {as_toml(value)}")


def as_toml(value: object) -> str:
    if isinstance(value, float):
        return f'"{value:f}'.rstrip("0").rstrip(".") + 's"'
    return json.dumps("off" if value is None else value, default=str, ensure_ascii=False)
