from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from service.lobby._challenges import MOST_TO_ONE_PLAYER
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def friends(site, kind="othello", **terms):
    ada, bob = Program(site, "Ada"), Program(site, "Bob")
    game = ada.post("/games", kind=kind, against="friend", **terms).json()["game"]
    return ada, bob, game, bob.post(f"/games/{game}/seat").json()


def first_move(table):
    return {"move": table["legal"][0], "seen": table["version"]}


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("othello", {}),
        ("mastermind", {"max_attempts": 3}),
        ("rummy", {"target": 1}),
        ("loveletter", {"rules": "protocol"}),
        ("backgammon", {"points": 1}),
    ],
)
def test_a_whole_game_against_the_computer(site, kind, options):
    ada, rng = Program(site, "Ada"), Random(0)
    table = ada.post("/games", kind=kind, against="computer", options=options).json()
    path = f"/games/{table['game']}"
    while not table["ending"]:
        moves = [m for m in table["legal"] if m.get("ready", True)]
        if not (moves := [move for move in moves if move["type"] != "take_back"]):
            table = ada.get(f"{path}/seat").json()
            continue
        move = moves[0] if "score" in moves[0] else rng.choice(moves)
        while (
            "hops" in move and not (d := ada.post(f"{path}/drafts", move=move).json())["complete"]
        ):
            move = d["legal"][0]
        response = ada.post(f"{path}/moves", move=move, seen=table["version"])
        assert response.status_code in (200, 409), response.text
        table = (response if response.is_success else ada.get(f"{path}/seat")).json()
    assert table["status"] == "finished" and ada.get("/me").json()["games"] == []


def test_a_bot_answers_after_the_request_is_over(serve, sqlite_db):
    ada = Program(serve(sqlite_db, {"bots.delay": "200ms"}, web=True), "Ada")
    ada.post("/games", kind="othello", against="computer", colour="white", level=1)
    eventually(lambda: ada.get("/me").json()["games"][0]["your_turn"])


def test_a_move_counts_once_and_each_refusal_has_its_status(site_on_each):
    ada, bob, game, table = friends(site_on_each)
    moves, move = f"/games/{game}/moves", first_move(table)
    assert ada.post(moves, **move).status_code == 422
    assert Program(site_on_each, "Eve").post(moves, **move).status_code == 403
    assert bob.post("/games/7/moves", **move).status_code == 404
    assert bob.post(f"/games/{10**30}/seat").status_code == 404
    illegal = bob.post(moves, move={"type": "place_disc", "square": 0}, seen=table["version"])
    assert illegal.json()["error"] == "A disc there would flip nothing."
    with ThreadPoolExecutor() as pool:
        answers = pool.map(lambda _: bob.post(moves, **move).status_code, range(4))
    assert sorted(answers) == [200, 409, 409, 409]
    assert ada.post(f"/games/{game}/resign").json()["ending"]["text"].startswith("Bob wins")


def test_requests_leave_the_players_socket_at_its_seat(site):
    browser = Browser(site, "Ada").start("othello")
    browser.wait_for_turn()
    program = Program(site).using(browser.http.cookies["adjourn_session"])
    table = program.get(f"/games/{browser.game}/seat").json()
    assert table == browser.frame | {"event": None}
    program.post(f"/games/{browser.game}/moves", **first_move(table))
    assert browser.until("table", "goodbye")["version"] == table["version"] + 1


def test_me_puts_the_most_pressing_turn_first(site):
    ada, bob, week, _ = friends(site, clock="7d/turn")
    day = ada.post("/games", kind="othello", against="friend", clock="1d/turn").json()["game"]
    bob.post(f"/games/{day}/seat")
    unanswered = bob.post("/games", kind="rummy", against="friend").json()["game"]
    games = bob.get("/me").json()["games"]
    assert [(g["id"], g["your_turn"]) for g in games] == [(day, 1), (week, 1), (unanswered, 0)]
    assert 86_300 < games[0]["time_left"] <= 86_400
    assert not any(game["your_turn"] for game in ada.get("/me").json()["games"])
    bob.post(f"/games/{week}/moves", **first_move(bob.get(f"/games/{week}/seat").json()))
    assert [g["id"] for g in ada.get("/me").json()["games"] if g["your_turn"]] == [week]


def test_anyone_pairs_equal_terms_with_nobody_connected(site_on_each):
    def find(name, **terms):
        return Program(site_on_each, name).post(
            "/games", kind="backgammon", against="anyone", **terms
        )

    first = find("Ada", clock="3d/turn").json()
    assert find("Bob", clock="3d/turn", rated=False).json()["game"] != first["game"]
    paired = find("Cyd", clock="72h/turn").json()
    assert (paired["game"], paired["status"]) == (first["game"], "playing")
    assert "WebSocket" in find("Dan", clock="5m+3s").json()["error"]


def test_a_bad_request_for_a_table_opens_none(site):
    ada = Program(site, "Ada")
    for wrong, word in [
        ({"kind": "chess"}, "kind"),
        ({"against": "all"}, "against"),
        ({"clock": "soon"}, "clock"),
        ({"level": 9}, "level"),
        ({"colour": "red"}, "colour"),
        ({"bots": 0}, "bots"),
        ({"options": {"pionts": 3}}, "pionts"),
        ({"options": {"points": -1}}, "points"),
        ({"against": "friend", "level": 1}, "computer"),
        ({"against": "anyone", "clock": "1d/turn", "options": {"points": 3}}, "options"),
        ({"against": "friend", "opponent": 10**18}, "challenges"),
        ({"kind": "mastermind", "clock": "1d/turn"}, "no clock"),
    ]:
        response = ada.post("/games", **{"kind": "backgammon", "against": "computer"} | wrong)
        assert response.status_code == 422 and word in response.json()["error"], wrong
    assert sql(site.db, "SELECT * FROM games") == []


def test_an_invitation_outlives_a_restart_until_it_is_withdrawn(site):
    ada, bob = Program(site, "Ada"), Program(site, "Bob")
    kept, withdrawn = (
        ada.post("/games", kind="backgammon", against="friend").json()["game"] for _ in range(2)
    )
    assert ada.post(f"/games/{withdrawn}/resign").json()["status"] == "abandoned"
    site.restart()
    bob.http.base_url = f"{site.url}/api/v1"
    assert bob.post(f"/games/{withdrawn}/seat").status_code == 422
    assert [bob.post(f"/games/{kept}/seat").json()["status"] for _ in range(2)] == ["playing"] * 2


def test_challenges_are_accepted_declined_limited_and_turned_off(site_on_each):
    ada, bob = Program(site_on_each, "Ada"), Program(site_on_each, "Bob")

    def challenge(opponent=bob):
        return ada.post("/games", kind="othello", against="friend", opponent=opponent.id)

    def waiting():
        return [game["id"] for game in bob.get("/me").json()["challenges"]]

    assert "yourself" in challenge(ada).json()["error"]
    with ThreadPoolExecutor() as pool:
        sent = [each for each in pool.map(lambda _: challenge(), range(3)) if each.is_success]
    assert waiting() == [each.json()["game"] for each in sent] and len(sent) == 1
    assert len(ada.get("/me").json()["games"]) == 1
    assert ada.post(f"/games/{waiting()[0]}/decline").status_code == 404
    assert bob.post(f"/games/{waiting()[0]}/seat").json()["status"] == "playing"

    bob.http.patch("/me", json={"takes_challenges": False})
    assert "does not take" in challenge().json()["error"]
    bob.http.patch("/me", json={"takes_challenges": True})
    for _ in range(MOST_TO_ONE_PLAYER):
        game = challenge().json()["game"]
        assert bob.post(f"/games/{game}/decline").status_code == 204
        assert "declined" in ada.get(f"/games/{game}/seat").json()["ending"]["text"]
    assert challenge().status_code == 429 and waiting() == []


def test_taking_back_against_the_computer_earns_no_time(site):
    ada = Program(site, "Ada")
    asked = {"kind": "othello", "against": "computer", "colour": "black", "level": 1}
    path = f"/games/{ada.post('/games', clock='1m+30s', **asked).json()['game']}"

    def on_turn():
        return eventually(lambda: (table := ada.get(f"{path}/seat").json())["legal"] and table)

    for _ in range(3):
        ada.post(f"{path}/moves", **first_move(on_turn()))
        table = ada.post(f"{path}/moves", move={"type": "take_back"}, seen=on_turn()["version"])
    assert 50 < table.json()["clock"]["remaining"][str(table.json()["seat"])] <= 60
