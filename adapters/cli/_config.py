"""`adjourn config`."""

import io
import json
import sys

from adapters.cli import _options as options
from service.kernel import mask_password, parse_location
from service.settings import keys_of, masked_url, value_of

_COMMENT_COLUMN = 40


def config(
    db: options.Db = None,
    host: options.Host = None,
    ports: options.Ports = None,
    assignments: options.Assignments = None,
    config: options.Config = None,
) -> None:
    """Print the settings in force, as TOML, with passwords masked."""
    settings = options.read_settings(db, config, host, ports, assignments)
    # What is no location at all may hold a password where masking would not find it.
    parse_location(settings.db)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # As TOML must be, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    masked = {
        "db": mask_password(settings.db),
        "webhooks.urls": [masked_url(url) for url in settings.webhooks.urls],
        "webhooks.secret": ["***" for _ in settings.webhooks.secret],
    }
    for name, key in keys_of(settings).items():
        value = masked.get(name, value_of(settings, name))
        print(f"{name} = {as_toml(value)}".ljust(_COMMENT_COLUMN), f"# {key.help}")


def as_toml(value: object) -> str:
    if isinstance(value, float):
        return f'"{value:f}'.rstrip("0").rstrip(".") + 's"'
    return json.dumps("off" if value is None else value, default=str, ensure_ascii=False)
