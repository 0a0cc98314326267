"""To run one seed again: `SEED=7 make test ARGS=tests/simulation`, with `--long` if it had that."""

import os
from collections import Counter

import pytest
import trio
from sqlalchemy import delete

from engines.loveletter import waiting
from service.games import _actions as actions
from service.kernel import Context, jobs
from service.kernel._uptime import Uptime
from tests.simulation.world import simulate


@pytest.fixture
def run(tmp_path, logged):
    def run_seed(seed, crashes):
        audit = simulate(seed, crashes, path := tmp_path / "adjourn.db")
        path.unlink()
        assert not [entry for entry in logged if entry.get("exc_info")], f"seed {seed}"
        logged.clear()
        return audit

    return run_seed


def test_players_crashes_and_steps_of_the_wall_clock(run, long):
    seeds, crashes = (range(400), 25) if long else (range(1, 4), 8)
    if chosen := os.environ.get("SEED"):
        run(int(chosen), crashes)
        return
    tally = sum((run(seed, crashes).tally for seed in seeds), Counter())
    print(f"{len(seeds) * crashes} crashes: {dict(tally)}")
    assert {"finished", "out_of_time", "resigned", "timed turns", "games with bots"} <= set(+tally)
    assert tally["tournaments finished"] and tally["tournament games"]
    assert tally["holidays"] and tally["suspensions"] and tally["annulments"]


def test_a_seed_replays_exactly(run):
    assert run(1, 2).digest.digest() == run(1, 2).digest.digest()


def charge_downtime(monkeypatch):
    """Slow clocks go by a time that does not stop with the server."""
    monkeypatch.setattr(Uptime, "stamp", lambda self: round(trio.current_time() * 1000))


def blame_players_for_a_crash(monkeypatch):
    def after_grace(seat, presence, settings):
        return actions.Removal(settings.grace, seat, actions.Exit.TIMED_OUT, presence)

    monkeypatch.setattr(actions, "_after_grace", after_grace)


def wait_for_idlers(monkeypatch):
    monkeypatch.setattr(waiting, "timer", lambda game, wait: None)


def forget_jobs_in_a_crash(monkeypatch):
    start = Context.start

    async def start_with_none(context):
        await context.writer.insist(lambda connection: connection.execute(delete(jobs)))
        await start(context)

    monkeypatch.setattr(Context, "start", start_with_none)


@pytest.mark.parametrize(
    ("plant", "finding"),
    [
        (charge_downtime, "charged"),
        pytest.param(
            forget_jobs_in_a_crash, "(owed|never ends|stuck|still)", marks=pytest.mark.long_only
        ),
        pytest.param(blame_players_for_a_crash, "through downtime", marks=pytest.mark.long_only),
        pytest.param(wait_for_idlers, "get no game", marks=pytest.mark.long_only),
    ],
)
def test_a_planted_bug_is_found(run, monkeypatch, plant, finding):
    plant(monkeypatch)
    with pytest.raises(AssertionError, match=rf"seed \d+.*{finding}"):
        for seed in range(200):
            run(seed, 8)
