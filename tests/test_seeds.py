"""The suite's deals can be had again, and a server that no test has seeded keeps its secrets."""

import pytest

from tests.clients import rummy
from tests.harness import shortcuts
from tests.harness.chance import Repeatable
from tests.harness.stored import events_of, sql


def deal(server):
    _, (begin, _) = rummy.table(server, "Ann", "Bob")
    ((game,),) = sql(server.db, "SELECT id FROM games")
    assert events_of(server.db, game)[0].fairness.seed
    return rummy.setup_of(begin)["hand"]


@pytest.fixture
def new_db(tmp_path):
    return lambda: str(tmp_path / f"{len(list(tmp_path.iterdir()))}.db")


def test_a_seed_fixes_the_deal_of_a_server_in_a_thread(serve, new_db):
    hands = [deal(serve(new_db(), rng=Repeatable(seed))) for seed in (1, 1, 2)]
    assert hands[0] == hands[1] != hands[2]
    assert deal(serve(new_db(), rng=None)) != deal(serve(new_db(), rng=None))


def test_a_seed_fixes_the_deal_of_a_process_however_it_starts(spawn, new_db, monkeypatch):
    hands = [deal(spawn(new_db(), seed=seed)) for seed in (1, 2, None, None)]
    assert len(set(hands)) == len(hands)
    monkeypatch.setattr(shortcuts, "allowed", False)
    assert deal(spawn(new_db(), seed=1)) == hands[0]
