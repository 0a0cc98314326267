"""Real games, kept outside the repository."""

from pathlib import Path

import pytest

RECORDS = Path(__file__).resolve().parents[3] / "shared" / "records"


def record_lines(name):
    path = RECORDS / name
    if not path.exists():
        pytest.skip(f"the recorded games are not at ../shared/records/{name}")
    return path.read_text().splitlines()
