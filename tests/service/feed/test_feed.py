"""The feed misses nothing and repeats nothing, and its cursors last."""

import json
from contextlib import closing

import httpx

from service.feed import _following as following
from service.feed import _positions as positions
from service.feed._items import read_feed
from service.kernel._databases._opening import open_existing, open_for_serving
from tests.clients.othello import WIPE_OUT, Othello, pair, play
from tests.fixtures.stored_games import move, restore
from tests.harness.commands import is_sound, problems_in, run
from tests.harness.results import add_results, finished_game, store
from tests.harness.stored import sql
from tests.harness.waiting import PATIENCE, eventually

GAME = {"a": 1, "b": 0}


def read(db, cursor=None):
    """The items after the cursor, a few at a time, and where they end."""
    items = []
    with open_existing(db) as database:
        with database.writing() as connection:
            positions.publish(database, connection)
        while (page := database.read(lambda c, at=cursor: read_feed(c, at, 3))).items:
            items, cursor = items + page.items, page.next
    return [(item.type, item.game.id) for item in items], page.next


def finish(db, **how):
    with open_for_serving(db) as database:
        (game,) = add_results(database, "othello", GAME, bot="b", **how)
    return [("game.started", game), ("game.ended", game)]


def test_it_can_be_polled_from_before_the_first_game(serve, db):
    site = serve(db, web=True)
    empty = site.api("feed")
    assert empty["items"] == [] and site.api("feed", cursor=empty["next"]) == empty
    Othello(site, 9).join(0)
    run("abandon", site.api("games")["games"][0]["id"], "--db", db)
    black, white = pair(site)
    first = site.api("feed", cursor=empty["next"])
    assert [(i["type"], i["game"]) for i in first["items"]] == [
        ("game.started", site.api("games", status="playing")["games"][0])
    ]
    play(black, white, WIPE_OUT)
    (ended,) = site.api("feed", cursor=first["next"])["items"]
    assert (ended["type"], ended["at"]) == ("game.ended", ended["game"]["ended_at"])
    assert site.api("feed", limit=1)["next"] == first["next"]
    for name, value in [("cursor", "x"), ("cursor", "WzEsMl0"), ("limit", 0), ("since", 1)]:
        assert site.get("/api/v1/feed", params={name: value}).json()["parameter"] == name
    assert is_sound(db)


def test_a_game_that_commits_late_is_not_missed_and_holds_nobody_up(postgres_db):
    finish(postgres_db)
    _, cursor = read(postgres_db)
    with open_existing(postgres_db) as database, database.writing() as slow:
        early = finished_game(slow, "othello", {"c": 1, "d": 0})
        store(database, slow, [early])
        late = finish(postgres_db)
        seen, cursor = read(postgres_db, cursor)
        assert seen == late
    assert read(postgres_db, cursor)[0] == [(kind, early.id) for kind, _ in late]


def test_a_clock_that_goes_back_hides_nothing(db):
    finish(db)
    _, cursor = read(db)
    assert finish(db, days_ago=3) == read(db, cursor)[0]


def test_a_cursor_survives_a_rebuild_and_a_move_there_and_back(sqlite_db, postgres_db, tmp_path):
    finish(sqlite_db)
    _, cursor = read(sqlite_db)
    rest = finish(sqlite_db, days_ago=2) + finish(sqlite_db)
    run("rebuild", "--db", sqlite_db)
    move(sqlite_db, postgres_db)
    assert read(sqlite_db, cursor)[0] == read(postgres_db, cursor)[0] == rest
    # This one is still in the queue when it is exported.
    rest += finish(postgres_db, days_ago=1)
    move(postgres_db, back := str(tmp_path / "back.db"))
    assert read(back, cursor) == read(postgres_db, cursor) and read(back, cursor)[0] == rest
    assert is_sound(back)


def test_a_cursor_from_beyond_a_restored_backup_misses_no_new_game(sqlite_db, tmp_path):
    finish(sqlite_db)
    _, before = read(sqlite_db)
    run("backup", tmp_path / "backup.db", "--db", sqlite_db)
    finish(sqlite_db), finish(sqlite_db)
    _, beyond = read(sqlite_db)
    run("restore", tmp_path / "backup.db", "--db", sqlite_db)
    assert finish(sqlite_db) == read(sqlite_db, beyond)[0] == read(sqlite_db, before)[0]


def test_an_export_with_no_feed_gives_the_feed_that_an_upgrade_does(db, tmp_path):
    restore(upgraded := str(tmp_path / "upgraded.db"))
    run("export", export := tmp_path / "export.jsonl", "--db", upgraded)
    *lines, _ = (line for line in export.read_text().splitlines() if '"record":"feed"' not in line)
    export.write_text("\n".join([*lines, json.dumps({"record": "end", "records": len(lines) - 1})]))
    run("import", export, "--db", db)
    assert read(db) == read(upgraded) and len(read(db)[0]) >= 15
    assert sql(db, "SELECT * FROM feed ORDER BY 1, 2, 3") == sql(upgraded, "SELECT * FROM feed")


def test_verify_names_what_is_wrong_and_rebuild_mends_it(db):
    (_, game), _ = finish(db)
    read(db)
    sql(db, "DELETE FROM feed WHERE ended")
    sql(db, "INSERT INTO feed VALUES (1, 5, true, 0)")
    assert problems_in(db) == [
        f"feed: the end of game {game} is missing",
        "feed: the end of game 5 should not be there",
    ]
    run("rebuild", "--db", db)
    assert is_sound(db) and len(read(db)[0]) == 2


def events_of(lines):
    fields = {}
    for line in lines:
        if line:
            fields |= dict([line.split(":", 1)])
        elif "data" in fields:
            item = json.loads(fields.pop("data"))
            assert (fields["id"].strip(), fields["event"].strip()) == (item["id"], item["type"])
            yield item


def test_it_streams_and_resumes(serve, db, monkeypatch):
    monkeypatch.setattr(following, "ITEMS_AT_A_TIME", 3)
    past = finish(db) + finish(db)
    site = serve(db, web=True)
    elsewhere = serve(db) if db.startswith("postgres") else site
    streaming = {"accept": "text/event-stream"}
    with httpx.Client(
        base_url=f"{site.url}/api/v1", headers=streaming, trust_env=False, timeout=PATIENCE
    ) as client:
        with client.stream("GET", "feed") as answer, closing(events_of(answer.iter_lines())) as new:
            assert answer.headers["content-type"].startswith("text/event-stream")
            assert answer.headers["access-control-allow-origin"] == "*"
            assert [(i["type"], i["game"]["id"]) for i in (next(new) for _ in past)] == past
            black, white = pair(elsewhere)
            started = next(new)
            assert started["game"]["id"] == black.game
        eventually(lambda: not site.service.feed._waits)
        play(black, white, WIPE_OUT)
        resuming = {"params": {"cursor": "ignored"}, "headers": {"last-event-id": started["id"]}}
        with client.stream("GET", "feed", **resuming) as answer:
            lines = answer.iter_lines()
            assert next(events_of(lines))["type"] == "game.ended"
            site.jump(16)
            assert next(lines) == ":"
        assert client.get("feed", headers={"last-event-id": "x"}).status_code == 422
        assert client.head("feed").status_code == client.head("feed").status_code == 200
