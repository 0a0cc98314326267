import os
import signal
import subprocess
import sys
import types
from functools import partial

import psutil
import pytest
import trio
import trio.testing

from service.base._errors import BadQuery
from service.kernel import _workers as module
from service.kernel._workers import Busy, WorkerFailed, Workers
from tests.harness.jobs import refuse, spin, wait_for_file
from tests.harness.servers import ROOT
from tests.harness.waiting import eventually


@pytest.fixture
async def workers(nursery):
    pool = Workers("test", processes=1, queue=3, threads=trio.CapacityLimiter(1))
    nursery.start_soon(pool.serve)
    return pool


async def test_a_process_is_kept_between_jobs_and_replaced_if_it_is_killed(workers, logged):
    first = await workers.run(os.getpid, "quick")
    with pytest.raises(BadQuery, match=r"^limit is wrong$") as raised:
        await workers.run(refuse, "quick")
    assert raised.value.parameter == "limit"
    with pytest.raises(ZeroDivisionError):
        await workers.run(partial(divmod, 1, 0), "quick")
    assert [entry["event"] for entry in logged] == ["a job failed in a worker"]
    assert await workers.run(os.getpid, "quick") == first != os.getpid()
    os.kill(first, signal.SIGKILL)
    assert await workers.run(os.getpid, "quick") not in (first, os.getpid())
    with pytest.raises(WorkerFailed, match="died"):
        await workers.run(partial(os._exit, 1), "quick")


async def test_what_cannot_be_sent_runs_in_a_thread(workers, monkeypatch):
    only_here = types.ModuleType("only_here")
    exec("def answer(): return 42", vars(only_here))
    monkeypatch.setitem(sys.modules, "only_here", only_here)
    assert await workers.run(lambda: os.getpid(), "quick") == os.getpid()
    assert await workers.run(only_here.answer, "quick") == 42


async def test_slow_jobs_neither_delay_a_quick_one_nor_pile_up(workers, tmp_path):
    for kind in ("slow", "slower"):
        await workers.run(partial(spin, 0.06), kind)
    held = partial(wait_for_file, tmp_path / "go")
    async with trio.open_nursery() as nursery:
        for kind in ("slow", "slow", "slow", "slower"):
            nursery.start_soon(workers.run, held, kind)
        await trio.testing.wait_all_tasks_blocked()
        with pytest.raises(Busy):
            await workers.run(held, "slow")
        assert await workers.run(partial(abs, -1), "quick") == 1
        (tmp_path / "go").touch()


async def test_a_job_that_never_ends_is_given_up(workers, monkeypatch):
    pid = await workers.run(os.getpid, "slow")
    monkeypatch.setattr(module, "LONGEST_JOB", 0.1)
    with pytest.raises(WorkerFailed, match="took more than"):
        await workers.run(partial(spin, 60), "slow")
    assert not psutil.pid_exists(pid)


BUSY_SERVER = """
import functools, os, trio
from service.base.workers import Workers
from tests.harness.jobs import spin

async def main():
    workers = Workers("test", 1, 1, trio.CapacityLimiter(1))
    print(await workers.run(os.getpid, "slow"), flush=True)
    await workers.run(functools.partial(spin, 60), "slow")

trio.run(main)
"""


def test_a_worker_in_the_middle_of_a_job_dies_with_a_server_that_is_killed():
    server = subprocess.Popen([sys.executable, "-c", BUSY_SERVER], cwd=ROOT, stdout=subprocess.PIPE)
    try:
        worker = psutil.Process(int(server.stdout.readline()))
        eventually(lambda: worker.cpu_times().user > 0.3)
    finally:
        server.kill()
        server.wait()
        server.stdout.close()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(gone)
