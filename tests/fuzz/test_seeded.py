"""The fuzz targets on seeded mutations, without atheris. Each target asserts for itself."""

from random import Random

import pytest

from tests.fuzz.importer import importer
from tests.fuzz.parsers import PARSERS
from tests.fuzz.target import mutate_bytes


def fuzz(target, count):
    rng = Random(0)
    for _ in range(count):
        mutate = target.mutate if target.mutate and rng.random() < 0.8 else mutate_bytes
        target.run(mutate(rng.choice(target.seeds), rng))


@pytest.mark.parametrize("name", PARSERS)
def test_a_parser_survives(name, long):
    fuzz(PARSERS[name], 20_000 if long else 150)


def test_the_importer_survives(db, tmp_path, long):
    with importer(tmp_path, db) as target:
        fuzz(target, 2000 if long else 25)
