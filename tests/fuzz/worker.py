"""Runs atheris on one target: `python -m tests.fuzz.worker TARGET FOLDER SECONDS`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["adapters", "engines", "service"]):
    from tests.fuzz.importer import importer
    from tests.fuzz.parsers import PARSERS

name, folder, seconds = sys.argv[1], Path(sys.argv[2]), sys.argv[3]
with (
    nullcontext(PARSERS[name]) if name in PARSERS else importer(folder, str(folder / "fuzz.db"))
) as target:

    def mutate(data, longest, seed):
        rng = Random(seed)
        if rng.random() < 0.8:
            return target.mutate(data, rng)[:longest]
        return atheris.Mutate(data, longest)

    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(target.seeds):
        (corpus / str(number)).write_bytes(seed)
    # Past the longest message of the text protocols, so that their limits are reached.
    longest = 4500 + max(map(len, target.seeds))
    flags = [f"-max_total_time={seconds}", f"-max_len={longest}", "-len_control=5", "-timeout=10"]
    atheris.Setup(
        [name, str(corpus), f"-artifact_prefix={folder}/", *flags],
        lambda data: target.run(data) and None,
        **({"custom_mutator": mutate} if target.mutate else {}),
    )
    atheris.Fuzz()
