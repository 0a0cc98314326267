import time
from contextlib import closing
from email.utils import formatdate

import httpx
import pytest
from prometheus_client import REGISTRY
from standardwebhooks import WebhookVerificationError

from tests.adapters.web.program import Program
from tests.clients.othello import WIPE_OUT, pair, play
from tests.fixtures.stored_games import move
from tests.harness.commands import error_of, run
from tests.harness.receiver import SECRET, Receiver
from tests.harness.stored import sql
from tests.harness.waiting import eventually

NEW_SECRET = "whsec_" + "bmV3ZXIh" * 4


@pytest.fixture
def receiver():
    with closing(Receiver()) as receiver:
        yield receiver


def a_game(server, users=(1, 2)):
    black, white = pair(server, users=users)
    play(black, white, WIPE_OUT)
    return [("game.started", black.game), ("game.ended", black.game)]


def told(items):
    return [(item["type"], item["game"]["id"]) for item in items]


def move_if_able(http, game, player):
    """Returns the mover's name."""
    table = http.get(f"games/{game}/seat", headers=player).json()
    if not table["legal"]:
        return None
    chosen = {"move": table["legal"][0], "seen": table["version"]}
    assert http.post(f"games/{game}/moves", json=chosen, headers=player).is_success
    return table["names"][str(table["seat"])]


def attempts(outcome):
    return REGISTRY.get_sample_value("adjourn_webhooks_total", {"outcome": outcome}) or 0


def failures(logged):
    return [entry for entry in logged if entry["event"] == "a webhook was not delivered"]


def test_the_feed_is_sent_signed_from_when_the_address_was_set(serve, db, receiver):
    a_game(earlier := serve(db))
    earlier.stop()
    settings = receiver.settings | {"webhooks.secret": f"{SECRET},{NEW_SECRET}"}
    server = serve(db, settings, web=True)
    game = a_game(server)
    assert told(receiver.accepted(2)) == game
    assert receiver.accepted(2)[1] == server.api("feed")["items"][3]
    server.restart()
    game += a_game(server)
    assert told(receiver.accepted(4))[-2:] == game[-2:]
    receiver.verify()
    receiver.verify(NEW_SECRET)


def test_it_backs_off_and_then_goes_on_in_order(serve, sqlite_db, receiver, logged):
    before = attempts("failed"), attempts("delivered")
    receiver.status, receiver.answer_headers = 307, {"location": "/elsewhere"}
    server = serve(sqlite_db, receiver.settings)
    game = a_game(server)
    for tries in range(1, 4):
        eventually(lambda n=tries: len(failures(logged)) >= n)
        if tries == 3:
            receiver.status, receiver.answer_headers = 429, {"retry-after": "999999"}
        server.jump(failures(logged)[-1]["next_try_in"])
    eventually(lambda: failures(logged)[-1]["next_try_in"] == 86_400)
    receiver.status = 204
    server.jump(86_400)
    assert told(receiver.accepted(2)) == game
    assert [failure["next_try_in"] for failure in failures(logged)][:3] == [1, 2, 4]
    assert {path for path, *_ in receiver.requests} == {"/hook/t0ken"}
    assert len({headers["webhook-id"] for _, headers, *_ in receiver.requests}) == 2
    assert "t0ken" not in str(logged)
    assert attempts("failed") - before[0] == len(failures(logged))
    eventually(lambda: attempts("delivered") - before[1] == 2)


def test_a_receiver_that_hangs_holds_up_no_move_and_no_other(serve, sqlite_db, receiver, logged):
    receiver.may_answer.clear()
    with closing(Receiver()) as other:
        urls = {"webhooks.urls": f"{receiver.url},{other.url}"}
        server = serve(sqlite_db, receiver.settings | urls)
        games = a_game(server)
        eventually(lambda: receiver.requests)
        games += a_game(server, (3, 4))
        assert told(other.accepted(4)) == games
    server.call(server._clock.jump, 15)
    assert eventually(lambda: failures(logged))[0]["reason"] == "it did not answer in time"


def test_one_of_several_servers_sends_and_another_takes_over(serve, postgres_db, receiver):
    first = serve(postgres_db, receiver.settings)
    second = serve(postgres_db, receiver.settings)
    games = a_game(second)
    eventually(lambda: len(receiver.accepted(2)) == 2)
    first.settle()
    second.settle()
    first.stop()
    games += a_game(second)
    assert told(receiver.accepted(4)) == games


def test_starts_and_slow_turns_outlast_a_crash_and_a_move(spawn, serve, db, receiver, tmp_path):
    receiver.status = 503
    server = spawn(crashed := str(tmp_path / "crashed.db"), receiver.settings, web=True)
    with httpx.Client(base_url=f"{server.url}/api/v1", trust_env=False) as http:
        tokens = [http.post("players", json={"name": n}).json()["token"] for n in ("Ann", "Bob")]
        both = [{"authorization": f"Bearer {token}"} for token in tokens]
        terms = {"kind": "othello", "against": "friend", "clock": "3d/turn"}
        game = http.post("games", json=terms, headers=both[0]).json()["game"]
        http.post(f"games/{game}/seat", headers=both[1])
        movers = []
        for player in both * 2:
            if len(movers) < 2 and (name := move_if_able(http, game, player)):
                movers.append(name)
    eventually(lambda: receiver.requests)
    server.kill()
    move(crashed, db)
    receiver.status = 204
    server = serve(db, receiver.settings, web=True)
    started, *turns = receiver.accepted(4)
    assert told([started, *turns]) == [("game.started", game)] + [("turn.started", game)] * 3
    assert [turn["player"]["name"] for turn in turns] == [*movers, movers[0]]
    assert all(turn["deadline"][:10] > turn["at"][:10] for turn in turns)
    with httpx.Client(base_url=f"{server.url}/api/v1", trust_env=False) as http:
        assert any(move_if_able(http, game, player) for player in both)
    assert receiver.accepted(5)[4]["player"]["name"] == movers[1]
    receiver.verify()
    eventually(lambda: not sql(db, "SELECT * FROM turn_notices"))


def test_no_turn_is_announced_after_the_end(serve, db, receiver):
    receiver.status = 503
    server = serve(db, receiver.settings, web=True)
    ann, bob = Program(server, "Ann"), Program(server, "Bob")
    game = ann.post("/games", kind="othello", against="friend", clock="3d/turn").json()["game"]
    table = bob.post(f"/games/{game}/seat").json()
    assert bob.post(
        f"/games/{game}/moves", move=table["legal"][0], seen=table["version"]
    ).is_success
    assert ann.post(f"/games/{game}/resign").is_success
    receiver.status = 204
    server.jump(600)
    types = [item["type"] for item in receiver.accepted(4)]
    assert types == ["game.started", "turn.started", "turn.started", "game.ended"]


@pytest.mark.parametrize("stalls", [False, True], ids=["cut short", "stalls"])
def test_a_yes_counts_whatever_becomes_of_its_body(serve, sqlite_db, receiver, logged, stalls):
    receiver.status, receiver.answer_headers = 200, {"content-length": "100"}
    if stalls:
        receiver.may_hang_up.clear()
    server = serve(sqlite_db, receiver.settings)
    a_game(server)
    eventually(lambda: server.jump(2) or not sql(sqlite_db, "SELECT * FROM jobs"))
    assert len(receiver.requests) == 2 and not failures(logged)


def test_a_date_to_try_again_is_kept_through_a_restart(serve, sqlite_db, receiver, logged):
    later = formatdate(time.time() + 7200, usegmt=True)
    receiver.status, receiver.answer_headers = 503, {"retry-after": later}
    server = serve(sqlite_db, receiver.settings)
    game = a_game(server)
    assert eventually(lambda: failures(logged))[0]["next_try_in"] > 3600
    receiver.status = 204
    server.settle()
    server.restart()
    server.jump(3600)
    assert len(receiver.requests) == 1
    server.jump(3600)
    assert told(receiver.accepted(2)) == game


def test_an_address_that_is_gone_is_switched_off(serve, sqlite_db, receiver, logged, tmp_path):
    receiver.status = 410
    server = serve(sqlite_db, receiver.settings)
    games = a_game(server)
    eventually(lambda: [e for e in logged if "switched off" in e["event"]])
    server.restart()
    games += a_game(server)
    server.jump(3600)
    assert len(receiver.requests) == 1
    (config := tmp_path / "a.toml").write_text(f'webhooks.urls = ["{receiver.url}#{SECRET}"]')
    listed = run("webhooks", "--db", sqlite_db, "--config", config).out
    assert "127.0.0.1" in listed and "t0ken" not in listed
    receiver.status = 204
    run("webhooks", "--switch-on", "--db", sqlite_db)
    assert told(receiver.accepted(4)) == games


def test_one_receiver_cannot_sign_for_another(serve, sqlite_db, receiver):
    with closing(Receiver()) as other:
        urls = {"webhooks.urls": f"{receiver.url},{other.url}#{NEW_SECRET}"}
        a_game(serve(sqlite_db, receiver.settings | urls))
        assert receiver.accepted(2) == other.accepted(2)
    receiver.verify()
    other.verify(NEW_SECRET)
    assert {path for path, *_ in other.requests} == {"/hook/t0ken"}
    with pytest.raises(WebhookVerificationError):
        other.verify(SECRET)


def test_an_address_that_left_the_settings_is_forgotten_in_time(serve, sqlite_db, receiver):
    serve(sqlite_db, receiver.settings).stop()
    server = serve(sqlite_db)
    assert sql(sqlite_db, "SELECT id FROM webhooks")
    server.restart(down_for=31 * 86_400)
    assert not sql(sqlite_db, "SELECT id FROM webhooks")


def test_the_settings_are_checked_and_never_shown():
    url, secret = "webhooks.urls=https://me:pw@example.org/t0ken", f"webhooks.secret={SECRET}"
    shown = run("config", "--set", url, "--set", secret).out
    errors = [
        error_of("config", "--set", url),
        error_of("config", "--set", url, "--set", "webhooks.secret=t0ken"),
        error_of("config", "--set", "webhooks.urls=file:///t0ken", "--set", secret),
    ]
    assert "example.org" in shown and all("webhooks." in error for error in errors)
    assert not any(word in shown + str(errors) for word in ("t0ken", ":pw", SECRET[6:]))
