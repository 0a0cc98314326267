"""Searches, invitations, challenges and rematches, as both sides see them."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from engines.values import PlayerId
from service.base import StorageError
from service.lobby import close_offers, close_offers_between
from service.players import add_block
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients.othello import Othello
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

DAY = 86_400


@pytest.fixture
def site(serve, sqlite_db):
    return serve(sqlite_db, {"limits.challenges_per_day": 4}, web=True)


@pytest.fixture
def two(serve, postgres_db):
    return serve(postgres_db, web=True), serve(postgres_db, web=True)


def players(site, names="Ada Bob"):
    return [Program(site, name) for name in names.split()]


def new(player, against="friend", kind="othello", **more):
    answer = player.post("/games", kind=kind, against=against, **more)
    assert answer.is_success, answer.text
    return answer.json()["game"]


def offer(player, game):
    return player.get(f"/games/{game}/offer").json()


def in_a_browser(site, program):
    browser = Browser(site)
    browser.http.cookies.set("adjourn_session", program.http.headers["authorization"].split()[1])
    return browser


def write(site, work):
    site.run(site.service.context.writer.decide, work)


def notes(site, player):
    return [type for (type,) in sql(site.db, f"SELECT type FROM notes WHERE player_id={player.id}")]


def at_once(*calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


def test_a_challenge_seats_only_whom_it_names_in_the_colour_that_is_left(site):
    ada, bob, eve = players(site, "Ada Bob Eve")
    game = new(ada, opponent=bob.id, colour="black")
    for each in ada, bob:
        (listed,) = each.get("/me/offers").json()["offers"]
        assert (listed["type"], listed["state"], listed["game"]) == ("challenge", "open", game)
        assert (listed["sender"]["name"], listed["to"][0]["name"]) == ("Ada", "Bob")
    assert "You challenged Bob" in in_a_browser(site, ada).http.get("/play").text
    assert eve.post(f"/games/{game}/seat").status_code == 403
    assert in_a_browser(site, eve).sit("othello", game).first["type"] == "goodbye"
    stranger = Browser(site).post(f"/play/othello/{game}/accept", name="Mal")
    assert "This challenge is for <bdi>Bob" in stranger.text and not stranger.cookies
    with pytest.raises(AssertionError):
        Othello(site, 7).join(game)
    assert bob.post(f"/games/{game}/seat").json()["names"] == {"0": "Bob", "1": "Ada"}
    assert offer(ada, game)["state"] == "accepted"
    assert ada.post(f"/games/{game}/withdraw").status_code == 409
    assert statuses(site.db) == ["playing"] and not sql(site.db, "SELECT * FROM jobs")


def test_both_sides_see_how_an_offer_has_ended(serve, db):
    site = serve(db, web=True)
    ada, bob = players(site)
    declined = new(ada, opponent=bob.id)
    bob.post(f"/games/{declined}/decline")
    withdrawn = new(ada, opponent=bob.id)
    assert [ada.post(f"/games/{withdrawn}/withdraw").status_code for _ in range(2)] == [204, 204]
    lapsed, search, link = new(ada, opponent=bob.id), new(ada, "anyone", clock="1d/turn"), new(ada)
    site.jump(13 * DAY)
    assert offer(bob, lapsed)["state"] == "open"
    site.jump(DAY + 1)
    expected = {declined: "declined", withdrawn: "withdrawn", link: "open"}
    expected |= {lapsed: "lapsed", search: "lapsed"}
    eventually(lambda: {game: offer(bob, game)["state"] for game in expected} == expected)
    assert sorted(notes(site, ada)) == ["challenge.declined", "offer.lapsed", "offer.lapsed"]
    assert bob.get("/me/offers").json() == {"offers": []}
    assert "This challenge has lapsed" in site.get(f"/play/othello/{lapsed}").text


def test_a_guest_is_not_left_alone_at_a_challenge_that_is_withdrawn(site):
    ada, bob = players(site)
    game = new(ada, kind="rummy", opponent=bob.id)
    bob.post(f"/games/{game}/seat")
    assert offer(ada, game)["state"] == "accepted"
    ada.post(f"/games/{game}/withdraw")
    eventually(lambda: offer(bob, game)["state"] == "withdrawn")
    assert notes(site, bob) == ["offer.withdrawn"]


def test_only_challenges_that_are_not_accepted_count_against_the_day(site):
    ada, *others = players(site, "Ada B C D E F")
    for _ in range(5):
        others[0].post(f"/games/{new(ada, opponent=others[0].id)}/seat")
    sent = at_once(
        *(
            lambda id=each.id: ada.post("/games", kind="othello", against="friend", opponent=id)
            for each in others
        )
    )
    assert sorted(each.status_code for each in sent) == [200] * 4 + [429]
    assert statuses(site.db).count("waiting") == 4 and "abandoned" not in statuses(site.db)


def test_two_who_ask_for_a_rematch_at_once_get_one_game_and_swap_colours(two):
    ada, bob = Program(two[0], "Ada"), Program(two[1], "Bob")
    game = new(ada)
    bob.post(f"/games/{game}/seat")
    windows = [
        in_a_browser(*each).sit("othello", game) for each in zip(two, (ada, bob), strict=True)
    ]
    for seat in 1, 0, 1, 0:
        windows[0].ask("resign")
        while not windows[1].frame["ending"]:
            windows[1].next()
        answers = at_once(*(lambda each=each: each.ask("rematch") for each in windows))
        assert [each["type"] for each in answers] == ["done", "done"]
        assert windows[0].game == windows[1].game and windows[0].frame["seat"] == seat
        while windows[0].frame["status"] != "playing":
            windows[0].next()
    assert len(statuses(two[0].db)) == 5


def test_a_rematch_by_http_arrives_beside_a_challenge_and_follows_a_finished_one(site):
    ada, bob, eve = players(site, "Ada Bob Eve")
    first = new(ada, colour="black")
    bob.post(f"/games/{first}/seat")
    assert ada.post(f"/games/{first}/rematch").status_code == 422
    ada.post(f"/games/{first}/resign")
    assert eve.post(f"/games/{first}/rematch").status_code == 403
    challenge = new(ada, opponent=bob.id)
    second, again = (ada.post(f"/games/{first}/rematch").json() for _ in range(2))
    assert second["game"] == again["game"] and second["seat"] == 0
    assert {each["id"] for each in bob.get("/me").json()["challenges"]} == {
        challenge,
        again["game"],
    }
    assert eve.post(f"/games/{second['game']}/seat").status_code == 403
    window = in_a_browser(site, bob).sit("othello", first)
    site.jump(3)
    assert window.until("beat")["to_answer"] == second["game"]
    assert bob.post(f"/games/{first}/rematch").json()["status"] == "playing"
    bob.post(f"/games/{second['game']}/resign")
    window = in_a_browser(site, bob).sit("othello", first)
    site.jump(3)
    assert window.until("beat")["rematch"] is False
    third = ada.post(f"/games/{first}/rematch").json()
    assert (third["status"], third["seat"]) == ("waiting", 1)


def test_a_rematch_of_three_is_offered_to_both_and_outlives_one_no(site):
    ada, bob, cyd = players(site, "Ada Bob Cyd")
    game = new(ada, kind="rummy")
    table = [each.post(f"/games/{game}/seat").json() for each in (bob, cyd)][-1]
    ada.post(f"/games/{game}/moves", move={"type": "begin"}, seen=table["version"])
    for each in bob, cyd:
        each.post(f"/games/{game}/resign")
    rematch = ada.post(f"/games/{game}/rematch").json()["game"]
    assert {each["name"] for each in offer(cyd, rematch)["to"]} == {"Bob", "Cyd"}
    bob.post(f"/games/{rematch}/decline")
    assert offer(ada, rematch)["state"] == "open"
    assert bob.post(f"/games/{rematch}/seat").status_code == 403
    cyd.post(f"/games/{rematch}/decline")
    assert offer(ada, rematch)["state"] == "declined"


@pytest.mark.parametrize("way", ["game={}&find=true", "game={}", "find=true", "tcp"])
def test_a_searcher_who_comes_back_is_paired_with_one_who_came_meanwhile(site, way):
    ada = Othello(site, 7) if way == "tcp" else Browser(site, "Ada").start("othello", "anyone")
    game = ada.join(0) if way == "tcp" else ada.game
    ada.hang_up() if way == "tcp" else ada.socket.close()
    site.settle()
    bob = Browser(site, "Bob").start("othello", "anyone")
    assert bob.game != game
    if way == "tcp":
        assert Othello(site, 7).join(game) == game
    else:
        assert ada.connect(f"/live/othello?{way.format(game)}").game == bob.game
    while bob.frame["status"] != "playing":
        bob.next()
    eventually(lambda: sorted(statuses(site.db)) == ["abandoned", "playing"])


def test_a_search_pairs_only_within_both_players_limits(site):
    ada, bob, cyd = players(site, "Ada Bob Cyd")
    slow = {"against": "anyone", "clock": "1d/turn"}
    picky = new(ada, **slow, min_rating=1600)
    assert offer(ada, picky)["min_rating"] == 1600
    assert "outside the limits" in bob.post(f"/games/{picky}/seat").json()["error"]
    other = new(bob, **slow, max_rating=1400)
    assert other != picky
    assert new(ada, **slow) == picky and offer(ada, picky)["min_rating"] is None
    assert new(cyd, **slow, min_rating=1500, max_rating=1500) == picky
    bob.post(f"/games/{other}/withdraw")
    assert sql(site.db, "SELECT * FROM rating_limits") == []
    for wrong in {"min_rating": -1}, {"max_rating": 10**20}, {"min_rating": 2, "max_rating": 1}:
        assert ada.post("/games", kind="othello", **slow, **wrong).status_code == 422
    page = in_a_browser(site, ada).post("/play", start="othello:anyone", within="100")
    assert page.headers["location"] == "/play/othello?min_rating=1400&max_rating=1600"


def test_a_block_vetoes_every_way_to_a_table(site):
    ada, bob = players(site)
    sent, link = new(ada, opponent=bob.id), new(ada)
    write(
        site, lambda db: (add_block(db, bob.id, ada.id), close_offers_between(db, bob.id, ada.id))
    )
    assert offer(ada, sent)["state"] == "declined"
    refused = ada.post("/games", kind="othello", against="friend", opponent=bob.id)
    assert "does not take" in refused.json()["error"]
    assert bob.post(f"/games/{link}/seat").status_code == 403
    assert len({new(each, "anyone", clock="1d/turn") for each in (ada, bob)}) == 2


def test_all_of_a_players_offers_close_and_a_shared_lobby_goes_on(site):
    ada, bob, cyd = players(site, "Ada Bob Cyd")
    (shared,) = {new(each, "anyone", "loveletter", clock="1d/turn") for each in (ada, bob, cyd)}
    theirs = new(bob, opponent=ada.id), new(ada, opponent=cyd.id), new(ada)
    write(site, lambda db: close_offers(db, PlayerId(ada.id)))
    assert [offer(bob, game)["state"] for game in theirs] == ["declined", "withdrawn", "withdrawn"]
    eventually(lambda: [each["name"] for each in offer(bob, shared)["seated"]] == ["Bob", "Cyd"])
    challenge = new(bob, opponent=cyd.id)
    cyd.http.delete("/me")
    assert offer(bob, challenge)["state"] == "declined"


def test_a_lobby_of_days_waits_a_turn_and_tells_whom_it_leaves_behind(site):
    ada, *others = players(site, "Ada Bob Cyd")
    game = new(ada, "anyone", "loveletter", clock="2d/turn")
    for each in others:
        table = each.post(f"/games/{game}/seat").json()
        each.post(f"/games/{game}/moves", move=table["legal"][0], seen=table["version"])
    site.jump(2 * DAY - 60)
    assert len(offer(ada, game)["seated"]) == 3
    site.jump(61)
    eventually(lambda: len(offer(ada, game)["seated"]) == 2)
    assert notes(site, ada) == ["offer.lapsed"]


def accepted_while_away(site, other_site=None):
    ada, bob = Program(other_site or site, "Ada"), Program(site, "Bob")
    game = new(ada, opponent=bob.id, clock="1m/turn")
    window = in_a_browser(site, bob).sit("othello", game)
    window.play(window.wait_for_turn()[0])
    return ada, bob, window


def test_a_game_that_its_sender_never_comes_to_is_called_off_with_no_result(site):
    ada, bob, window = accepted_while_away(site)
    assert window.frame["clock"]["running"] is None
    site.restart(down_for=3600)
    for each in ada, bob:
        each.http.base_url = f"{site.url}/api/v1"
    site.jump(280)
    waiting = offer(bob, window.game)
    assert waiting["expected"][0]["name"] == "Ada" and 0 < waiting["called_off_in"] < 30
    (item,) = ada.get("/me").json()["inbox"]["waiting"]
    assert item["type"] == "game.expects_you" and item["time_left"] < 30
    site.jump(30)
    eventually(lambda: statuses(site.db) == ["abandoned"])
    versus = site.api(f"players/{ada.id}/versus/{bob.id}")
    assert (versus["wins"], versus["losses"]) == (0, 0)
    assert notes(site, ada) == notes(site, bob) == ["game.called_off"]


@pytest.mark.parametrize("by_request", [False, True])
def test_the_clock_starts_whole_when_the_last_player_comes_to_any_server(two, by_request):
    ada, bob, window = accepted_while_away(*two)
    for each in two:
        each.jump(20)
    if by_request:
        clock = ada.get(f"/games/{window.game}/seat").json()["clock"]
    else:
        clock = in_a_browser(two[1], ada).sit("othello", window.game).frame["clock"]
    assert clock["running"] == 0 and clock["remaining"]["0"] > 50
    eventually(lambda: bob.get(f"/games/{window.game}/seat").json()["clock"]["running"] == 0)
    assert offer(bob, window.game)["expected"] == []


def test_a_lobby_that_starts_without_one_of_its_players_waits_for_them_too(site):
    ada, bob = players(site)
    game = new(ada, kind="rummy", clock="1m/turn")
    table = bob.post(f"/games/{game}/seat").json()
    ada.post(f"/games/{game}/moves", move={"type": "begin"}, seen=table["version"])
    assert [each["name"] for each in offer(ada, game)["expected"]] == ["Bob"]
    bob.get(f"/games/{game}/seat")
    site.jump(301)
    assert statuses(site.db) == ["playing"]


def test_a_request_with_a_key_makes_one_game_on_any_server(two):
    ada, bob = players(two[0])
    twin = Program(two[1]).using(ada.http.headers["authorization"].split()[1])
    ways = [{"against": each} for each in ("computer", "friend", "anyone")]
    for number, way in enumerate([*ways, {"against": "friend", "opponent": bob.id}], 1):
        asked = {"json": {"kind": "othello", "clock": "1d/turn", **way}}
        asked["headers"] = {"Idempotency-Key": str(number)}
        sends = [partial(each.http.post, "/games", **asked) for each in (ada, twin)]
        (game,) = {each.json()["game"] for each in at_once(*sends * 2)}
        ada.post(f"/games/{game}/resign")
        assert sends[1]().json()["game"] == game and len(statuses(two[0].db)) == number


def test_a_key_is_one_players_for_one_request_for_a_day(site):
    ada, bob = players(site)

    def send(player, key="k", **more):
        body = {"kind": "othello", "against": "friend", **more}
        return player.http.post("/games", json=body, headers={"Idempotency-Key": key})

    assert send(ada, clock="soon").status_code == send(ada, "k" * 256).status_code == 422
    game = send(ada).json()["game"]
    assert "another request" in send(ada, rated=False).json()["error"]
    assert send(bob).json()["game"] != game
    site.jump(DAY + 1)
    assert send(ada).json()["game"] != game
    assert sql(site.db, "SELECT count(*) FROM idempotency_keys") == [(1,)]


def test_a_form_that_is_pressed_twice_makes_one_game(site):
    ada = Browser(site, "Ada")
    page_of = re.search(r'"page_of" value="(.+?)"', ada.http.get("/play").text)[1]

    def press(once="1", start="othello:friend"):
        return ada.post("/play", start=start, once=once, page_of=page_of).headers["location"]

    assert len(set(at_once(press, press, press))) == 1
    with site.time_stopped():
        before_the_script = press("")
        assert press("") == before_the_script
    site.jump(6)
    assert (
        len({press(), press("2"), press(start="rummy:friend"), press(""), before_the_script}) == 5
    )


def test_a_game_that_does_not_come_to_be_leaves_no_challenge_behind(site, monkeypatch):
    ada, bob = players(site)

    def crash(*_):
        raise StorageError("the disk is full")

    monkeypatch.setattr("service.kernel._streams.store", crash)
    body = {"kind": "othello", "against": "friend", "opponent": bob.id}
    send = partial(ada.http.post, "/games", json=body, headers={"Idempotency-Key": "k"})
    assert send().status_code == 503
    assert sql(site.db, "SELECT * FROM challenges") == sql(site.db, "SELECT * FROM games") == []
    monkeypatch.undo()
    assert send().json()["status"] == "waiting"


def test_a_rematch_with_a_deleted_account_is_refused_for_that_reason(site):
    ada, bob = players(site)
    bob.post(f"/games/{(game := new(ada))}/seat")
    bob.http.delete("/me")
    refused = ada.post(f"/games/{game}/rematch")
    assert refused.json()["error"] == "A rematch cannot be offered to that player."
