"""The fuzz target for `adjourn import`."""

import io
import json
from contextlib import contextmanager, suppress
from functools import partial
from itertools import groupby

from sqlalchemy import delete, select

from adapters._registry import HOSTED
from service.base._errors import AdjournError, StorageError
from service.history._games import Search, list_games
from service.kernel._databases._opening import open_existing, open_for_serving
from service.operations._export import TABLES
from service.operations._importing import Import
from service.ratings._scoreboards import read_scoreboard
from tests.fixtures.stored_games import restore
from tests.fuzz.target import Target
from tests.harness.commands import run
from tests.harness.snapshots import LASTING_TABLES

ODD_VALUES = [
    *(None, True, 0, 1, -1, 2, 64, 1.5, 2**31, 2**32, 2**40, 2**63 - 1, 2**63, 10**30),
    *("", "x", "\0", "\ud800", "1/0", "x" * 2000, [], [[]], [0] * 50, {}, {"a": 1}),
]


@contextmanager
def importer(folder, db):
    """Its seeds are small exports: the players, and one game each."""
    run("export", folder / "seed.jsonl", "--db", restore(str(folder / "seed.db")))
    header, *records, _ = map(json.loads, (folder / "seed.jsonl").read_bytes().splitlines())
    others, *games = (list(group) for _, group in groupby(records, lambda r: r.get("game_id")))
    seeds = [as_export([header, *others, *game]) for game in games]
    with open_for_serving(db):
        pass
    with open_existing(db) as database:
        yield Target(partial(try_import, database), seeds, mutate_records)


def try_import(database, data):
    """It must refuse in words and store nothing, or store what the lists can show."""
    for allow_damage in (False, True):
        try:
            job = Import(database, HOSTED, lambda *progress: None, allow_damage)
            job.run(io.BufferedReader(io.BytesIO(data)), len(data))
        except StorageError:
            raise
        except AdjournError:
            with database.reading() as connection:
                assert not any(connection.execute(select(t)).all() for t in TABLES.values())
        else:
            with database.writing() as connection:
                list_games(connection, HOSTED, Search())
                for hosted_game in HOSTED.values():
                    read_scoreboard(connection, hosted_game.rules, 10)
                for table in LASTING_TABLES:
                    connection.execute(delete(table))
            return


def as_export(records):
    end = {"record": "end", "records": len(records) - 1}
    return "".join(json.dumps(record) + "\n" for record in [*records, end]).encode()


def mutate_records(data, rng):
    """Keeps the JSON whole and the count right, to reach what lies behind those checks."""
    with suppress(ValueError, IndexError, RecursionError):
        records = [json.loads(line) for line in data.splitlines()[:-1]]
        # The last record, a game's result, is what the projections make most of.
        record = rng.choice([records[-1], *rng.choices(records, k=3)])
        match rng.randrange(8):
            case 0:
                records.remove(record)
            case 1:
                records.insert(rng.randint(1, len(records)), record)
            case _:
                holder, key = rng.choice(list(places_in(record)))
                alike = [h[k] for h, k in places_in(records) if k == key]
                holder[key] = json.loads(json.dumps(rng.choice(rng.choice([ODD_VALUES, alike]))))
        return as_export(records)
    return data


def places_in(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])
