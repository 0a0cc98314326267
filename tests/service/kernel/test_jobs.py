from functools import partial

import pytest
import trio

from service.kernel import JobKind, RetryLater, Superseded, cancel_job, open_existing, schedule
from service.kernel._job_runner import JobRunner
from tests.adapters.web.program import Program
from tests.harness.commands import is_sound, problems_in, run
from tests.harness.stored import sql
from tests.harness.waiting import eventually

CHORE = JobKind("chore")


@pytest.fixture
def chores(monkeypatch):
    """Every server handles CHORE with the first of these handlers."""
    handlers, serve = [], JobRunner.serve

    async def serve_chores(runner, nursery):
        runner.handle(CHORE, lambda job: handlers[0](runner._writer, job))
        await serve(runner, nursery)

    monkeypatch.setattr(JobRunner, "serve", serve_chores)
    return handlers


def noting(done):
    async def handle(writer, job):
        await writer.run(job.finish)
        done.append((job.key, job.payload))

    return handle


def write(server, work, *arguments, **named):
    server.run(server.service.context.writer.run, lambda db: work(db, *arguments, **named))


def test_a_job_waits_for_uptime_and_the_last_word_counts(serve, db, chores):
    chores.append(noting(done := []))
    server = serve(db)
    for key in "abc":
        write(server, schedule, CHORE, key, after=1000, payload=1)
    write(server, schedule, CHORE, "a", after=3000, payload=2)
    write(server, schedule, CHORE, "b", after=3000, payload=2, replace=False)
    write(server, cancel_job, CHORE, "c")
    server.restart(down_for=86_400)
    server.jump(500)
    assert done == []
    server.jump(500)
    eventually(lambda: done == [("b", 1)])
    server.jump(2000)
    eventually(lambda: done == [("b", 1), ("a", 2)])
    assert not sql(db, "SELECT * FROM jobs")


def test_a_job_goes_with_the_transaction_that_caused_it(serve, sqlite_db, chores):
    chores.append(noting(done := []))
    server = serve(sqlite_db)
    with pytest.raises(ZeroDivisionError):
        write(server, lambda db: [schedule(db, CHORE, "lost"), 1 / 0])
    with open_existing(sqlite_db) as database:
        database.write(partial(schedule, kind=CHORE, key="of a command"))
    eventually(lambda: done == [("of a command", None)])
    assert not sql(sqlite_db, "SELECT * FROM jobs")


def test_one_that_fails_is_tried_again_and_holds_up_no_other(serve, sqlite_db, chores, logged):
    tries = []

    async def handle(writer, job):
        tries.append((job.key, job.attempts))
        if job.key == "bad" and job.attempts < 2:
            raise RetryLater(100) if job.attempts else ZeroDivisionError

    chores.append(handle)
    server = serve(sqlite_db)
    write(server, lambda db: [schedule(db, CHORE, key) for key in ("bad", "good")])
    eventually(lambda: server.jump(50) or not sql(sqlite_db, "SELECT * FROM jobs"))
    assert sorted(tries) == [("bad", 0), ("bad", 1), ("bad", 2), ("good", 0)]
    assert logged.pop([bool(e.get("exc_info")) for e in logged].index(True))["key"] == "bad"


def test_one_scheduled_anew_while_it_runs_is_done_once(serve, db, chores):
    outcomes = []

    async def handle(writer, job):
        if job.payload == "old":
            await writer.run(partial(schedule, kind=CHORE, key=job.key, payload="new"))
        try:
            await writer.run(job.finish)
            outcomes.append(job.payload)
        except Superseded:
            outcomes.append("superseded")

    chores.append(handle)
    write(serve(db), schedule, CHORE, "a", payload="old")
    eventually(lambda: outcomes == ["superseded", "new"])


def test_one_server_runs_each_and_another_takes_over(serve, postgres_db, chores):
    begun = []

    async def hang(writer, job):
        begun.append(job.key)
        await trio.sleep_forever()

    chores.append(hang)
    first, second = serve(postgres_db), serve(postgres_db)
    write(first, lambda db: [schedule(db, CHORE, key) for key in range(20)])
    eventually(lambda: len(begun) == 20)
    second.jump(5)
    assert len(begun) == 20
    chores[0] = noting(done := [])
    first.stop()
    second.restart()
    eventually(lambda: len(done) == 20)
    assert sorted(key for key, _ in done) == sorted(begun)


def test_the_computer_answers_after_a_crash_with_nobody_there(spawn, serve, db):
    server = spawn(db, {"bots.delay": "1h"}, web=True)
    ann = Program(server, "Ann")
    asked = {"kind": "othello", "against": "computer", "clock": "3d/turn", "colour": "black"}
    game = (table := ann.post("/games", **asked).json())["game"]
    assert ann.post(
        f"/games/{game}/moves", move=table["legal"][0], seen=table["version"]
    ).is_success
    server.kill()
    (server := serve(db, web=True)).jump(3600)
    again = Program(server).using(ann.http.headers["authorization"].split()[1])
    eventually(lambda: again.get("/me").json()["games"][0]["your_turn"])
    assert len(sql(db, "SELECT * FROM events WHERE type = 'disc_placed'")) == 2


def test_verify_misses_a_deadline_and_rebuild_owes_it_again(serve, sqlite_db):
    server = serve(sqlite_db, web=True)
    ann, bob = Program(server, "Ann"), Program(server, "Bob")
    game = ann.post("/games", kind="othello", against="friend", clock="1h/turn").json()["game"]
    bob.post(f"/games/{game}/seat")
    server.stop()
    sql(sqlite_db, "DELETE FROM jobs")
    assert problems_in(sqlite_db) == [f"jobs: the deadline of game {game} is missing"]
    run("rebuild", "--db", sqlite_db)
    assert is_sound(sqlite_db)
    server.start()
    server.jump(3601)
    eventually(lambda: sql(sqlite_db, "SELECT * FROM seats WHERE exit = 'out_of_time'"))
