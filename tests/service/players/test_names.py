from concurrent.futures import ThreadPoolExecutor

import pytest

from service.kernel._databases._opening import open_for_serving
from service.players import Realm, label, names
from service.players._records import create_player
from tests.adapters.web.browser import Browser
from tests.harness.commands import run
from tests.harness.inside import commits_held
from tests.harness.stored import sql

REAL = [
    "\U0001f469\u200d\U0001f680 Sam",
    "\U0001f3f3\ufe0f\u200d\U0001f308",
    "\U0001f3f4\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    "\u0639\u0644\u06cc\u200c\u0631\u0636\u0627",
    "\u0dc1\u0dca\u200d\u0dbb\u0dd3",
    "\u5c71\u7530\u3000\u592a\u90ce",
    "\U0001fa77",
    "Märta",
    "Martha",
    "Player One",
]


def refusal_of(server, name):
    response = Browser(server).post("/play", name=name)
    return response.text.replace("&#39;", "'") if response.status_code == 422 else None


@pytest.mark.parametrize(
    ("account", "lookalikes"),
    [
        ("Marta", ["marta", "MARTA", "Mart\u0430", "\u041carta", "\uff2d\uff41rt\uff41", "rnarta"]),
        ("Marta", ["Marta\u3164", "\u2800Marta", "Mar\u034fta", "\U0001d40carta", "MART\u0410"]),
        ("Bob", ["\u2c82ob"]),
        ("Bill Lee", ["BILL  LEE", "BiII Lee", "Bi11\u3000Lee", "B\u0406LL LEE"]),
        ("\u041c\u0410\u0420\u0422\u0410", ["MAPTA", "\u043c\u0430\u0440\u0442\u0430"]),
    ],
)
def test_lookalikes_of_an_account_are_refused(sqlite_db, account, lookalikes):
    with open_for_serving(sqlite_db) as database, database.writing() as connection:
        names.reserve(connection, 7, account)
        for name in lookalikes:
            assert names.objection_to(connection, name) is names.LIKE_AN_ACCOUNT, name
            assert names.objection_to(connection, name, chooser=7) is None


def test_each_refusal_gives_its_reason(serve, sqlite_db):
    server = serve(sqlite_db, web=True)
    Browser(server, "Marta")
    for refusal, refused in {
        names.LIKE_AN_ACCOUNT: ["marta"],
        names.BLANK: ["\u3164", "\u2800", "\uffa0 \u115f", "\u0301"],
        names.LIKE_A_BOT: ["bot ada", "B0t \u0410da"],
        names.LIKE_A_LABEL: [label(0xAB01), "PLAYER OOOOABO1"],
        names.LIKE_A_KEY: ["adjkey7mtvj6j90ynyz44g01y0yz89"],
    }.items():
        assert all(refusal.reason in refusal_of(server, name) for name in refused)
    assert len(sql(sqlite_db, "SELECT id FROM players")) == 1


def test_real_names_are_accepted_found_and_exported(serve, db, tmp_path):
    server, file, copy = serve(db, web=True), tmp_path / "all.jsonl", str(tmp_path / "copy.db")
    http = Browser(server).http
    for name in REAL:
        assert refusal_of(server, name) is None, name
        found = http.get("/api/v1/players", params={"name": name}).json()["players"]
        assert [each["name"] for each in found] == [name]
    listed, cursor = [], ""
    while cursor is not None:
        page = http.get("/api/v1/players", params={"limit": 1, "cursor": cursor}).json()
        listed, cursor = listed + page["players"], page["next"]
    assert len(listed) == len(REAL)
    run("export", file, "--db", db)
    run("import", file, "--db", copy)
    for query in ("SELECT name FROM players", "SELECT * FROM name_forms"):
        assert sorted(sql(copy, query)) == sorted(sql(db, query))


def test_of_two_lookalikes_that_register_at_once_one_gets_in(serve, db):
    server = serve(db, web=True)
    with ThreadPoolExecutor() as pool, commits_held(server) as wait_for:
        tries = [pool.submit(refusal_of, server, name) for name in ("Marta", "MARTA")]
        wait_for(2)
    assert sorted(each.result() is None for each in tries) == [False, True]


def test_accounts_that_already_look_alike_keep_their_names(db):
    with open_for_serving(db) as database, database.writing() as connection:
        for name in ("Marta", "marta", "\u3164"):
            create_player(connection, Realm.NAME, name, name, 1, protected=True)
        names.reserve_all(connection)
        assert names.objection_to(connection, "MARTA") is names.LIKE_AN_ACCOUNT
