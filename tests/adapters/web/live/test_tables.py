import signal
from functools import partial

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from adapters.web.live._line import SILENCE_SECONDS
from tests.adapters.web.browser import Browser
from tests.clients.robots import SHORT_GAMES
from tests.harness.history import KINDS
from tests.harness.servers import ADJOURN
from tests.harness.stored import sql
from tests.harness.waiting import PATIENCE, eventually


def friends(site, kind="othello", **choices):
    host = Browser(site, "Grace").start(kind, "friend", **choices)
    return host, Browser(site, "Alan").sit(kind, host.game)


def wait_out_the_grace(site, browser):
    for _ in range(int(site.service.settings.grace / 20) + 1):
        browser.send("beat")
        site.jump(20)


def hears_the_end(browser):
    with pytest.raises(ConnectionClosed):
        browser.until()


def test_a_move_sent_twice_across_a_reconnection_is_applied_once(site_on_each):
    site = site_on_each
    ada = Browser(site, "Ada").start("mastermind", length=6, colours=8)
    request = {"move": {"type": "guess", "pegs": [9] * 6}, "seen": ada.frame["version"]}
    assert ada.ask("move", **request)["type"] == "done"
    again = ada.sit("mastermind", ada.game).ask("move", **request)
    assert again == {"type": "refused", "to": "move", "reason": "The game has moved on."}
    assert len(site.api(f"games/{ada.game}")["state"]["attempts"]) == 1


def test_an_attempt_that_never_greets_takes_no_seat(site):
    grace, _ = friends(site)
    url = f"{site.url.replace('http', 'ws')}/live/othello?game={grace.game}&greets=true"
    headers = {"cookie": "; ".join(map("=".join, grace.http.cookies.items())), "origin": site.url}
    attempt = partial(connect, url, additional_headers=headers, proxy=None)
    with attempt(), attempt() as silent:
        site.jump(SILENCE_SECONDS / 2)
        assert grace.ask("hint")["to"] == "hint"
        site.jump(SILENCE_SECONDS / 2)
        with pytest.raises(ConnectionClosed, match="silent"):
            silent.recv(PATIENCE)
    with attempt() as meant:
        meant.send('{"type": "beat"}')
        assert grace.until("goodbye")["displaced"]


def test_nobody_acts_for_another_seat(site):
    white, black = friends(site)
    move = black.wait_for_turn()[0]
    watcher = Browser(site, "Eve").connect(f"/live/othello/{white.game}")
    white.until("table")
    for other in (white, watcher):
        assert other.frame["legal"] == []
        assert other.ask("move", move=move, seen=4)["type"] == "refused"
    assert white.ask("move", move={**move, "seat": 1}, seen=4)["type"] == "refused"
    assert watcher.ask("resign")["type"] == watcher.ask("rematch")["type"] == "refused"
    assert Browser(site, "Mal").sit("othello", white.game).first["type"] == "goodbye"
    assert Browser(site).sit("othello", white.game).first["reason"] == "You are not signed in."
    assert black.play(move)["type"] == "done"


@pytest.mark.parametrize("kind", KINDS)
def test_nonsense_is_refused_and_changes_nothing(serve, sqlite_db, kind):
    site = serve(sqlite_db, {"bots.delay": "1h"}, web=True)
    ada = Browser(site, "Ada").start(kind)
    before = ada.frame["version"]
    commands = [each.tag for each in site.service.hosted[kind].rules.commands]
    fields = ["square", "pegs", "card", "cards", "score", "hops"]
    moves = [{"type": t, f: v} for t in commands for f in fields for v in ([[[]]], 1.5, {"a": 1})]
    for text in ("", "[", "[]", "[" * 5000, '{"type": {}}', '{"type": "move"}', b"\xff"):
        ada.socket.send(text)
        assert ada.until("refused", "done")["type"] == "refused"
    for move in [*moves, None, {"type": []}]:
        assert ada.play(move)["type"] == ada.ask("draft", move=move)["type"] == "refused"
    assert ada.ask("rematch", options={"x": 1})["type"] == "refused"
    assert ada.sit(kind, ada.game).frame["version"] == before


def test_an_oversized_message_ends_the_connection(site):
    ada = Browser(site, "Ada").start("othello")
    assert ada.socket.protocol.extensions == []
    ada.socket.send(" " * 10_000)
    with pytest.raises(ConnectionClosed, match="1009"):
        ada.until()


def test_a_silent_browser_is_let_go(site):
    ada = Browser(site, "Ada").start("othello")
    site.jump(SILENCE_SECONDS + 1)
    hears_the_end(ada)
    eventually(lambda: len(site.service.tables) == 0)


def test_a_backgammon_move_is_drafted_checker_by_checker(site):
    ada = Browser(site, "Ada").start("backgammon")
    while not (legal := ada.wait_for_turn())[0].get("hops"):
        ada.play(legal[0])
    draft = ada.ask("draft", move=legal[0])
    while not draft["complete"]:
        draft = ada.ask("draft", move=draft["legal"][0])
    assert ada.play(draft["move"])["type"] == "done"
    moved = [m for m in ada.heard if m.get("event") and m["event"]["data"].get("seat") == 0][-1]
    assert moved["state"]["sides"] == draft["state"]["sides"]


def test_hints_are_for_unranked_games_and_one_solo_game_runs_at_a_time(site):
    ada = Browser(site, "Ada").start("mastermind")
    ranked = ada.game
    assert ada.ask("hint")["type"] == "refused"
    assert ada.start("mastermind", ranked="false").game == ranked
    ada.ask("resign")
    assert len(ada.start("mastermind", ranked="false").ask("hint")["move"]["pegs"]) == 4


@pytest.mark.parametrize("kind", ["othello", "rummy", "loveletter"])
def test_a_bot_plays_on_after_a_restart_and_is_unrated(serve, sqlite_db, kind):
    site = serve(sqlite_db, {"rummy.target": 1}, web=True)
    ada = Browser(site, "Ada").start(kind)
    ada.play_until(lambda frame: frame["version"] > 12)
    site.restart(down_for=86_400)
    ada.http.headers["origin"] = site.url
    ada.sit(kind, ada.game).play_until(lambda frame: frame["ending"])
    game = site.api(f"games/{ada.game}")
    assert (game["status"], game["rated"]) == ("finished", False)
    assert site.api(f"scoreboards/{kind}")["entries"] == []


@pytest.mark.parametrize("kind", ["othello", "rummy", "loveletter", "backgammon"])
def test_two_who_look_for_an_opponent_find_each_other(site, kind):
    one, other = (Browser(site, name).start(kind, "anyone") for name in ("Ada", "Alan"))
    assert one.game == other.game
    assert list(other.frame["names"].values()) == ["Ada", "Alan"]


def test_a_rematch_is_for_after_the_game_and_seats_the_same_players(site):
    host, seat_request = friends(site, "backgammon")
    first = host.game
    assert host.ask("rematch")["type"] == "refused"
    host.ask("resign")
    host.ask("rematch", options={"points": 7})
    seat_request.ask("rematch")
    assert seat_request.game == host.game != first
    assert (seat_request.frame["status"], seat_request.frame["state"]["points"]) == ("playing", 7)
    host.start("othello").ask("resign")
    host.ask("rematch")
    assert (host.frame["status"], host.frame["names"]["1"]) == ("playing", "Bot Ada")


def test_a_rematch_that_was_called_off_can_be_offered_again(site):
    host, seat_request = friends(site)
    first = host.game
    host.ask("resign")
    host.ask("rematch")
    host.send("resign")
    host.until("goodbye")
    assert seat_request.ask("rematch")["type"] == "done"
    host.sit("othello", first).ask("rematch")
    assert (host.game, host.frame["status"]) == (seat_request.game, "playing")


def test_leaving_a_lobby_too_late_loses_no_game(site):
    host, _ = friends(site)
    assert host.ask("resign", seen=host.first["version"])["type"] == "refused"
    assert site.api(f"games/{host.game}")["status"] == "playing"


def test_a_host_who_left_before_the_start_does_not_lose(site):
    host = Browser(site, "Grace").start("backgammon", "friend")
    host.socket.close()
    eventually(lambda: len(site.service.tables) == 0)
    site.jump(10 * site.service.settings.grace)
    seat_request = Browser(site, "Alan").sit("backgammon", host.game)
    wait_out_the_grace(site, seat_request)
    assert site.api(f"games/{host.game}")["status"] == "playing"


def test_a_private_lobby_keeps_the_seat_of_its_absent_host(site):
    host, seat_request = friends(site, "rummy")
    host.socket.close()
    seat_request.until("presence")
    wait_out_the_grace(site, seat_request)
    Browser(site, "Third").sit("rummy", seat_request.game)
    assert host.sit("rummy", seat_request.game).wait_for_turn() == [{"type": "begin"}]


def test_bad_choices_open_no_table(site):
    ada = Browser(site, "Ada")
    for choice in ({"rummy.target": 0}, {"rummy.target": "x"}, {"rummy.x": 1}, {"rummy.bots": 0}):
        assert ada.post("/play", start="rummy:computer", **choice).status_code == 422
    assert ada.post("/play", start="chess:friend").status_code == 404
    assert sql(site.db, "SELECT * FROM games") == []


def test_the_demo_keeps_bots_playing(spawn):
    with_demo = ["sh", "-c", 'exec "$0" "$@" --demo', *ADJOURN]
    site = spawn(None, {"bots.delay": 0, **SHORT_GAMES}, web=True, command=with_demo)

    def finished():
        return {game["kind"] for game in site.api("games", status="finished")["games"]}

    eventually(lambda: finished() == set(KINDS), 120)
    assert site.signal(signal.SIGTERM) == 0
