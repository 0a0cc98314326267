"""`adjourn status`, and the console's page of the same."""

from contextlib import closing

from attrs import evolve

from service.monitoring import _asking as asking
from service.operations import service_status
from service.settings import Backup
from tests.adapters.web.admin.test_console import appoint
from tests.clients import othello
from tests.harness.commands import answer, run
from tests.harness.receiver import Receiver
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def test_a_well_server_and_then_what_ails_it(serve, sqlite_db, monkeypatch):
    server, db = serve(sqlite_db), ("--db", sqlite_db)
    othello.pair(server)
    server.jump(60)
    run("backup", *db)
    status = answer("status", "--check", *db)
    (report,) = status["servers"]
    assert status["problems"] == [] and status["last_backup"]
    assert report["connections"]["othello"] >= 2 and report["tables"]["othello"] >= 1
    assert report["commits"] == sum(sample["commits"] for sample in report["samples"]) > 0
    assert 0 < report["commit_ms"] <= report["slowest_commit_ms"] and len(report["samples"]) == 3

    server.stop()
    monkeypatch.setattr(asking, "_LOOKS", 1)
    for kind, due, attempts in (("late", 10**15, 0), ("failing", 10**9, 2), ("later", 10**17, 0)):
        sql(
            sqlite_db,
            f"INSERT INTO jobs VALUES ('{kind}', '', {due}, 0, 1, {attempts}, 'null', NULL)",
        )
    assert run("status", "--check", *db, status=1).out.splitlines()[:4] == [
        "Problem: no server answers.",
        "Problem: 1 job failing: failing.",
        "Problem: 1 job overdue: late.",
        "",
    ]


def test_every_server_of_a_database_answers(serve, postgres_db):
    one, _ = serve(postgres_db, web=True), serve(postgres_db)
    one.jump(1)
    eventually(lambda: one.service.context.coordination.has_peers)
    assert run("status", "--db", postgres_db).out.count("Connections:") == 2
    assert appoint(one, "Ann").http.get("/admin").text.count("Commit time</h3>") == 2


def test_a_webhook_that_is_off_and_missing_backups_are_problems(serve, sqlite_db):
    with closing(Receiver()) as receiver:
        receiver.status = 410
        server = serve(sqlite_db, receiver.settings, web=True)
        othello.pair(server)
        eventually(lambda: sql(sqlite_db, "SELECT 1 FROM webhooks WHERE switched_off"))
    page = appoint(server, "Ann").http.get("/admin").text
    assert "Something needs you" in page and "is switched off" in page and "t0ken" not in page

    context = server.service.context
    context.settings = evolve(context.settings, backup=Backup(every=10))
    server.jump(21)
    assert "backups" in server.run(service_status, context).problems[0]
