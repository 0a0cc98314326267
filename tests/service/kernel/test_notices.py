from functools import partial

from service.games import _registry as registry
from service.kernel import Topic, open_existing, post
from tests.adapters.web.program import Program
from tests.clients import othello
from tests.harness.stored import sql
from tests.harness.waiting import eventually

RUMOUR = Topic("rumour")
LISTENERS = (
    "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'LISTEN%' AND datname = current_database()"
)


def following(server):
    heard = []

    async def note(subjects):
        heard.append(subjects)

    server.call(server.service.context.notices.follow, RUMOUR, note)
    return heard


def test_each_server_hears_servers_and_commands(serve, postgres_db):
    first, second = serve(postgres_db), serve(postgres_db)
    eventually(lambda: len(sql(postgres_db, LISTENERS)) == 2)
    first.settle(), second.settle()
    heard = following(first), following(second)
    first.run(first.service.context.writer.run, partial(post, topic=RUMOUR, subjects=[1, 2]))
    with open_existing(postgres_db) as database:
        database.write(partial(post, topic=RUMOUR, subjects=[3]))
    eventually(lambda: all(set().union(*filter(None, each)) == {1, 2, 3} for each in heard))


def test_after_a_gap_anything_may_have_changed(serve, sqlite_db):
    heard = following(serve(sqlite_db))
    sql(sqlite_db, "UPDATE notices SET revision = revision + 1")
    eventually(lambda: heard == [None])


def test_a_rename_reads_no_other_table(serve, sqlite_db, monkeypatch):
    server, asked = serve(sqlite_db, web=True), []
    strangers = othello.pair(server)
    ann = Program(server, "Ann")
    game = ann.post("/games", kind="othello", against="friend").json()["game"]
    othello.Othello(server, 3).join(game)
    for name in ("players_by_id", "read_updates"):
        real = getattr(registry, name)
        monkeypatch.setattr(registry, name, lambda *a, f=real, **k: asked.append(k) or f(*a, **k))
    ann.http.patch("/me", json={"name": "Anna"})
    server.jump(1)
    assert asked and all(each == {"ids": {ann.id}} for each in asked)
    assert "Anna" in ann.get(f"/games/{game}/seat").json()["names"].values()
    assert all(each.is_quiet() for each in strangers)
