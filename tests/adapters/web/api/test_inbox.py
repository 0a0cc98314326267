"""One list of what waits and what has happened, in `GET /me`, the stream and the pages."""

import pickle
import re
from collections import OrderedDict
from functools import partial

import pytest
import trio

from service.history import _awaited as awaited
from service.history import _turns as turns
from service.inbox import Inboxes
from service.inbox._reading import InboxReader
from service.kernel import _query_runner as query_runner
from service.kernel import cursor_of
from service.notes import AlertListener, Note, add_notes
from service.notes import _alerts as alerts
from tests.adapters.web.browser import Browser
from tests.adapters.web.duels import begin, begin_on_turn_of, challenge, move
from tests.adapters.web.events import Events
from tests.adapters.web.program import Program
from tests.harness.stored import sql
from tests.harness.waiting import eventually

DAY = 86_400


def two(site, other_site=None):
    return Program(site, "Ada"), Program(other_site or site, "Bob")


def inbox_of(program, part):
    return [(i["type"], i["game"]["id"]) for i in program.get("/me").json()["inbox"][part]]


def browser_of(site, program):
    browser = Browser(site)
    assert browser.post("/play/recover", code=program.recovery_code).status_code == 303
    return browser


def games_on(page):
    return [int(game) for game in re.findall(r'href="/play/\w+/(\d+)"', page.text)]


@pytest.fixture(params=["one server", "two servers"])
def servers(request, serve):
    if request.param == "one server":
        return [serve(request.getfixturevalue("sqlite_db"), web=True)] * 2
    db = request.getfixturevalue("postgres_db")
    return serve(db, web=True), serve(db, web=True)


def test_the_stream_tells_a_game_from_its_challenge_to_its_end(servers):
    ada, bob = two(*servers)
    events = Events(ada)
    game = challenge(bob, ada, clock="3d/turn")
    assert events.expect(("challenge.received", game))["text"].startswith("Bob challenges you")
    if not ada.post(f"/games/{game}/seat").json()["legal"]:
        move(bob, game)
    turn = events.expect(("game.started", game), ("turn.started", game))
    assert turn["running"] and 3 * DAY - 60 < turn["time_left"] <= 3 * DAY
    move(ada, game)
    version = move(bob, game)["version"]
    assert events.expect(("turn.started", game))["version"] == version
    Events(ada).expect(("turn.started", game))

    bob.post(f"/games/{game}/resign")
    assert events.expect(("game.ended", game))["text"] == "You won: Bob resigned."
    Events(ada).expect(("game.ended", game))
    assert inbox_of(ada, "happened") == [("game.ended", game)] and not inbox_of(bob, "happened")

    # Her own resignation is in no inbox, but her other programs must hear of it.
    game = begin_on_turn_of(ada, bob)
    events.expect(("game.started", game), ("turn.started", game))
    ada.post(f"/games/{game}/resign")
    assert events.expect(("game.ended", game))["text"] == "You lost: you resigned."

    (sign_in,) = ada.get("/me/sign-ins").json()["sign_ins"]
    ada.http.delete(f"/me/sign-ins/{sign_in['id']}")
    assert events.next() is None
    events.close()
    eventually(lambda: not servers[0].service.context.writer.listeners)


def test_a_live_clock_is_true_wherever_its_game_is(servers):
    here, there = servers
    ada, bob = two(here, there)
    game = begin_on_turn_of(ada, bob, clock="5m/turn")
    browser_of(here, ada).sit("othello", game).close()

    def turn():
        return ada.get("/me").json()["inbox"]["waiting"][0]

    eventually(lambda: not turn()["running"])
    page = browser_of(here, ada)
    page.connect(f"/live/me/inbox?page_of={ada.id}")
    opponent = browser_of(there, bob).sit("othello", game)
    while "data-left" not in page.until("inbox")["html"]:
        pass
    for server in {here, there}:
        server.jump(10)
    assert turn()["running"] and 270 < turn()["time_left"] <= 290
    opponent.close()
    eventually(lambda: not turn()["running"])
    assert turn()["time_left"] == turn()["time_left"] <= 290


def test_the_one_game_that_waits_is_first_in_every_list(site, monkeypatch):
    ada, bob = two(site)
    game = begin_on_turn_of(ada, bob)
    for _ in range(110):
        ada.post("/games", kind="othello", against="friend")
    newer = begin_on_turn_of(bob, ada, clock="1d/turn")
    me, browser = ada.get("/me").json(), browser_of(site, ada)
    assert [each["id"] for each in me["games"][:2]] == [game, newer] and len(me["games"]) == 112
    assert inbox_of(ada, "waiting") == [("turn.started", game)]
    assert site.api(f"players/{ada.id}")["games_to_resume"][0]["id"] == game
    for path in ("/", "/play", "/play/lists"):
        assert games_on(browser.http.get(path))[:2] == [game, newer]
    assert "<title>(1) " in browser.http.get("/").text

    move(bob, newer)
    monkeypatch.setattr(turns, "MOST_UNFINISHED", 1)
    ada.post("/games", kind="othello", against="friend")
    me = ada.get("/me").json()
    assert [each["id"] for each in me["games"]] == [newer] and me["more_games"] == 112


def test_a_deal_and_ready_are_turns(site):
    ada, bob = two(site)
    rummy, dealer, _ = begin(ada, bob, "rummy", clock="3d/turn")
    assert inbox_of(dealer, "waiting") == [("turn.started", rummy)]
    assert "Your turn to begin" in browser_of(site, dealer).http.get("/").text
    letter, *_ = begin(ada, bob, "loveletter", clock="3d/turn")
    assert all(("turn.started", letter) in inbox_of(each, "waiting") for each in (ada, bob))
    ready = move(ada, letter)
    assert ready["legal"] and not ready["your_turn"]
    assert bob.get(f"/games/{letter}/seat").json()["your_turn"]
    assert ("turn.started", letter) not in inbox_of(ada, "waiting")
    assert ("turn.started", letter) in inbox_of(bob, "waiting")
    assert "Their turn to begin" in browser_of(site, ada).http.get("/play").text


def test_what_happened_stays_until_it_is_seen(site):
    ada, bob = two(site)
    lost, other = (begin_on_turn_of(ada, bob, clock=clock) for clock in ("1d/turn", "3d/turn"))
    write = partial(site.run, site.service.context.writer.run)
    warning = Note(ada.id, "game.warning", "{other} is <waiting>.", game=lost, other=bob.id)
    write(partial(add_notes, added=[warning, warning]))
    assert inbox_of(ada, "happened") == [("game.warning", lost)]
    assert "Bob is &lt;waiting&gt;." in browser_of(site, ada).http.get("/").text

    site.jump(DAY + 60)
    eventually(lambda: inbox_of(ada, "happened") == [("game.ended", lost)])
    site.restart()
    ada = Program(site).using(ada.http.headers["authorization"].split()[1])
    shown = ada.get("/me").json()["inbox"]
    assert shown["happened"][0]["text"] == "You lost: you ran out of time."
    write = partial(site.run, site.service.context.writer.run)
    write(partial(add_notes, added=[Note(ada.get("/me").json()["id"], "x", "X.", game=other)]))
    assert ada.post("/me/seen", until=shown["until"]).status_code == 204
    assert inbox_of(ada, "happened") == [("x", other)]
    assert ada.get(f"{site.url}/play/othello/{other}").status_code == 200
    assert not inbox_of(ada, "happened")
    for wrong in ({"game": 2**70}, {"until": -1}, {"until": "now"}, {"all": True}):
        assert ada.post("/me/seen", **wrong).status_code == 422
    assert Program(site).get("/me/events").status_code == 401


def test_a_challenge_names_its_player_and_says_what_came_of_it(site):
    ada, bob = two(site)
    declined, page = challenge(ada, bob), browser_of(site, ada).http
    assert "You challenged Bob" in page.get("/").text and not inbox_of(ada, "waiting")
    bob.post(f"/games/{declined}/decline")
    assert inbox_of(ada, "happened") == [("challenge.declined", declined)]

    missed = challenge(ada, bob, clock="1m/turn")
    bob.post(f"/games/{missed}/seat")
    (item,) = ada.get("/me").json()["inbox"]["waiting"]
    assert item["running"] and 240 < item["time_left"] <= 300
    assert games_on(page.get("/")) == [missed, declined]
    site.jump(301)
    eventually(lambda: inbox_of(ada, "happened")[0] == ("game.called_off", missed))
    assert len(inbox_of(ada, "happened")) == 2


def test_turns_are_worked_out_in_a_worker_and_a_damaged_game_is_only_listed(site, monkeypatch):
    ada, bob = two(site)
    game, damaged = (begin_on_turn_of(ada, bob) for _ in range(2))
    assert pickle.dumps(site.service.context.part(Inboxes).reader._hosted)
    token = ada.http.headers["authorization"].split()[1]
    sql(site.db, f"UPDATE events SET data = '[' WHERE game_id = {damaged} AND version = 4")
    site.restart()
    ada = Program(site).using(token)
    for longest in (1000, 0):
        monkeypatch.setattr(awaited, "_LONG", longest)
        monkeypatch.setattr(awaited, "_remembered", OrderedDict())
        listed = [(each["id"], each["your_turn"]) for each in ada.get("/me").json()["games"]]
        assert listed == [(game, True), (damaged, False)]


def test_a_crowd_of_feed_streams_shares_its_reads_and_none_is_refused(
    serve, sqlite_db, monkeypatch
):
    monkeypatch.setattr(query_runner, "THREAD_SECONDS", 0)
    site = serve(sqlite_db, {"workers.queue": 2}, web=True)
    begin(*two(site))
    batches = []

    async def crowd():
        async def read(cursor):
            batches.append(await site.service.feed.read(cursor))

        async with trio.open_nursery() as nursery:
            for number in range(500):
                nursery.start_soon(read, cursor_of((number % 10, 0, False)))

    site.run(crowd)
    assert [len(batch.messages) for batch in batches] == [1] * 500
    assert len({id(batch) for batch in batches}) < 30


def test_the_front_page_knows_its_reader(site):
    ada, bob = two(site)
    game = begin_on_turn_of(bob, ada)
    at_table = browser_of(site, bob).sit("othello", game)
    own = ada.post("/games", kind="othello", against="anyone", clock="1d/turn").json()["game"]
    page = browser_of(site, ada).http.get("/")
    assert f"/games/{game}" not in page.text and f"/{own}/accept" not in page.text
    assert page.headers["cache-control"].startswith("no-store")
    assert f"/games/{game}" in site.get("/").text and f"/{own}/accept" in site.get("/").text
    at_table.connect(f"/live/me/inbox?page_of={ada.id}")
    assert at_table.first["type"] == "goodbye"


def test_a_move_is_read_only_for_whoever_watches_it(site, monkeypatch):
    ada, bob = two(site)
    game, unwatched = begin_on_turn_of(ada, bob), begin(bob, Program(site, "Cyd"))
    events, reads = Events(ada), []
    while events.next()["type"] != "turn.started":
        pass
    site.jump(1)

    def spy_on(name):
        real = getattr(InboxReader, name)

        async def noted(self, asked):
            reads.append((name, *asked))
            return await real(self, asked)

        monkeypatch.setattr(InboxReader, name, noted)

    spy_on("turns")
    spy_on("read_many")
    move(unwatched[1], unwatched[0])
    site.jump(1)
    assert reads == []
    move(ada, game)
    move(bob, game)
    events.expect(("turn.started", game))
    assert set(reads) == {("turns", game)}
    events.close()
    inboxes = site.service.context.part(Inboxes)
    eventually(lambda: not inboxes._watched and not inboxes._players_in)


def test_a_listener_hears_of_slow_turns_challenges_and_results(site, monkeypatch):
    heard = []
    listener = AlertListener(lambda db, told: heard.extend((a.player, a.type) for a in told))
    monkeypatch.setattr(alerts, "extensions", lambda of_class: [listener])
    ada, bob = two(site)
    game = challenge(ada, bob, clock="1d/turn")
    first, second = (bob, ada) if bob.post(f"/games/{game}/seat").json()["legal"] else (ada, bob)
    move(first, game)
    second.post(f"/games/{game}/resign")
    live, mover, _ = begin(ada, bob)
    move(mover, live)
    assert heard == [
        (bob.id, "challenge.received"),
        (first.id, "turn.started"),
        (second.id, "turn.started"),
        (first.id, "game.ended"),
    ]


def test_an_account_that_says_that_it_is_a_bot_is_shown_as_one(site):
    ada, bob = two(site)
    assert ada.http.patch("/me", json={"bot": True}).json()["bot"] is True
    game = begin_on_turn_of(ada, bob)
    assert site.api(f"players/{ada.id}")["bot"] and not site.api(f"players/{bob.id}")["bot"]
    players = {p["id"]: (p["bot"], p["bot_account"]) for p in site.api(f"games/{game}")["players"]}
    assert players == {ada.id: (False, True), bob.id: (False, False)}
    table = move(ada, game)
    assert table["rated"] and table["seats"][table["seat"]]["bot_account"]
    move(bob, game)
    bob.post(f"/games/{game}/resign")
    for path in (f"/players/{ada.id}", "/players", "/games", "/scoreboards/othello"):
        assert '<span class="tag">bot</span>' in site.get(path).text, path
    assert browser_of(site, ada).post("/account/bot", bot="false").status_code == 303
    assert not ada.get("/me").json()["bot"]
