"""Early forfeits, and the games of a deleted account."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from engines.table import OVER_ALLOWANCE
from service.kernel import open_existing
from service.ratings import suspicious_results
from tests.adapters.web.program import Program
from tests.harness.commands import is_sound, run
from tests.harness.waiting import eventually


def start(host, *guests, kind="othello", **terms):
    game = host.post("/games", kind=kind, against="friend", **terms).json()["game"]
    for guest in guests:
        guest.post(f"/games/{game}/seat")
    return game


def move(game, *players, choose=lambda legal: legal[0]):
    """Makes one move for the first of them who has one."""
    for player in players:
        table = player.get(f"/games/{game}/seat").json()
        if table["legal"]:
            body = {"move": choose(table["legal"]), "seen": table["version"]}
            return player.post(f"/games/{game}/moves", **body).raise_for_status().json()
    raise AssertionError("nobody can move")


def after_moves(count, winner, loser):
    game = start(winner, loser)
    for number in range(count):
        move(game, winner if number % 2 else loser)
    return game


def resign(game, loser):
    return loser.post(f"/games/{game}/resign").json()


def test_only_five_early_forfeits_in_a_week_pay_and_a_moderator_is_shown_them(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    cheat, puppet = Program(site, "Cheat"), Program(site, "Puppet")
    tables = [resign(after_moves(2, cheat, puppet), puppet) for _ in range(5)]
    tables += [resign(after_moves(count, cheat, puppet), puppet) for count in (9, 10)]
    assert [table["rated"] for table in tables] == [True] * 5 + [False, True]
    assert [OVER_ALLOWANCE in table["ending"]["text"] for table in tables[4:]] == [0, 1, 0]
    assert site.api(f"players/{cheat.id}")["records"][0]["wins"] == 6
    with open_existing(sqlite_db) as database, database.reading() as connection:
        (found,) = suspicious_results(connection, site.service.context.clock())
    assert found.text == "Cheat has won 6 games by early forfeit in 30 days, 5 of them rated."
    site.restart(down_for=7 * 86_400)
    cheat.http.base_url = puppet.http.base_url = f"{site.url}/api/v1"
    assert resign(after_moves(2, cheat, puppet), puppet)["rated"]
    assert is_sound(sqlite_db)


def test_forfeits_at_one_instant_on_two_servers_share_one_allowance(serve, postgres_db):
    sites = [serve(postgres_db, {"ratings.early_forfeits": "2"}, web=True) for _ in range(2)]
    cheat = Program(sites[0], "Cheat")
    puppets = [Program(sites[n % 2], f"Puppet {n}") for n in range(6)]
    games = [after_moves(2, cheat, puppet) for puppet in puppets]
    with ThreadPoolExecutor(6) as pool:
        assert sum(table["rated"] for table in pool.map(resign, games, puppets)) == 2


@pytest.mark.parametrize(("allowance", "paid"), [("1", 1), ("0", 2)])
def test_an_accepted_offer_to_resign_is_a_forfeit_too(serve, sqlite_db, allowance, paid):
    site = serve(sqlite_db, {"ratings.early_forfeits": allowance}, web=True)
    ann, bob = Program(site, "Ann"), Program(site, "Bob")
    rated = []
    while len(rated) < 2:
        game = start(ann, bob, kind="backgammon", options={"points": 1, "cube": True})
        offer = {"type": "offer_resignation", "points": 1}
        if offer in ann.get(f"/games/{game}/seat").json()["legal"]:
            move(game, ann, choose=lambda legal, offer=offer: offer)
            rated.append(move(game, bob, choose=lambda _: {"type": "accept_resignation"})["rated"])
    assert sum(rated) == paid


def test_a_deleted_account_resigns_and_a_larger_table_plays_on(serve, db):
    site = serve(db, web=True)
    ann, bob, cyd = (Program(site, name) for name in ("Ann", "Bob", "Cyd"))
    othello = after_moves(10, bob, ann)
    move(rummy := start(ann, bob, cyd, kind="rummy", clock="1d/turn"), ann, bob, cyd)
    assert ann.http.request("DELETE", "/me", json={"recovery_code": ann.recovery_code}).is_success
    won = site.api(f"games/{othello}")
    assert (won["result"]["text"], won["rated"]) == ("Bob won by resignation", True)
    eventually(lambda: bob.get(f"/games/{rummy}/seat").json()["seats"][0]["exit"] == "resigned")
    assert move(rummy, bob, cyd)["status"] == "playing"
    assert "Resigned 1 unfinished game" in run("erase", "Bob", "--db", db).out
    assert site.api(f"games/{rummy}")["result"]["winners"] == [cyd.id]
    assert is_sound(db)
