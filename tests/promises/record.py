"""Prints the surface of the release that is checked out in the current folder.

    python tests/promises/record.py > tests/promises/released/0.3.0/surface.txt

Run it once for each release, after `python -m tests.fixtures`. Never edit what it printed.
"""

import sys
from pathlib import Path

import structlog

sys.path.insert(0, str(Path.cwd()))
structlog.configure(logger_factory=structlog.ReturnLoggerFactory())

import python_names  # noqa: E402
import surface  # noqa: E402

from tests.fixtures.stored_games import DUMPS  # noqa: E402

facts = [surface.commands(), surface.settings(), surface.routes(), surface.answers(DUMPS[-1])]
for lines in [*facts, python_names.names()]:
    kept = set(lines)
    # That a field has a type says that it is there.
    kept -= {line.partition(" is ")[0] for line in kept if " is " in line}
    print(*sorted(kept), sep="\n")
