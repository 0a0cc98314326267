"""What is imported once, by the process that `forking.py` forks."""

import gc
import sys
from importlib import import_module

sys.dont_write_bytecode = False
gc.disable()
for module in (
    "tests.harness.start_up.sitecustomize",
    # Each child of `multiprocessing` imports the main script, which is pytest's.
    "pytest",
    "adapters.cli.main",
    "adapters.cli._serve",
    "adapters.cli._upkeep",
    "adapters.web._app",
    "adapters.web.server._bridge",
    "psycopg",
    "sqlalchemy.dialects.postgresql.psycopg",
):
    import_module(module)
gc.freeze()
gc.enable()
