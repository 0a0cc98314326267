"""Chat over HTTP and on a table's WebSocket."""

from concurrent.futures import ThreadPoolExecutor

from service.chat import LONGEST_LINE
from tests.adapters.web.browser import Browser
from tests.adapters.web.duels import begin
from tests.adapters.web.program import Program
from tests.clients.othello import Othello
from tests.harness.commands import answer, is_sound, run
from tests.harness.stored import sql
from tests.harness.waiting import eventually

DAY = 86_400


class Talker(Program):
    def say(self, text, key=None):
        headers = {"idempotency-key": key} if key else {}
        return self.http.post(f"/games/{self.game}/chat", json={"text": text}, headers=headers)

    def chat(self, **query):
        return self.get(f"/games/{self.game}/chat", params=query).json()

    def texts(self, **query):
        return [line["text"] for line in self.chat(**query)["lines"]]

    def do(self, action, **body):
        return self.http.post(f"/games/{self.game}/chat/{action}", json=body).status_code

    def happened(self):
        return [
            (each["type"], each["text"]) for each in self.get("/me").json()["inbox"]["happened"]
        ]

    def socket(self, site, query="&chat=true", kind="othello"):
        page = Browser(site)
        page.http.cookies["adjourn_session"] = self.http.headers["authorization"].split()[1]
        return page.connect(f"/live/{kind}?game={self.game}{query}")


def table(site, other_site=None, **terms):
    ann, bob = Talker(site, "Ann"), Talker(other_site or site, "Bob")
    ann.game = bob.game = begin(ann, bob, **terms)[0]
    return ann, bob


def next_lines(page):
    """Returns the next change of the chat, as where it begins and what it has from there."""
    chat = page.until("chat")
    return chat["after"], [line["text"] for line in chat["lines"]]


def test_lines_outlive_a_restart_leave_the_game_alone_and_go_with_their_author(serve, db):
    ann, bob = table(site := serve(db, web=True))
    version = ann.get(f"/games/{ann.game}/seat").json()["version"]
    (line,) = ann.say("<b>Good luck</b>").json()["lines"]
    assert (line["player"], line["name"], line["text"]) == (ann.id, "Ann", "<b>Good luck</b>")
    assert [bob.say("You too", "k").status_code for _ in range(2)] == [200] * 2
    site.restart()
    ann.http.base_url = bob.http.base_url = f"{site.url}/api/v1"
    assert bob.say("You too", "k").is_success and bob.say("Other", "k").status_code == 422
    assert ann.texts() == ["<b>Good luck</b>", "You too"] and ann.texts(after=1) == ["You too"]
    assert ann.texts(after=10**30) == []
    assert ann.get(f"/games/{ann.game}/seat").json()["version"] == version
    assert [each["text"] for each in bob.get("/me/export").json()["more"]["chat"]] == ["You too"]
    page = ann.socket(site)
    assert next_lines(page) == (0, ["<b>Good luck</b>", "You too"])
    run("erase", "Bob", "--db", db)
    assert next_lines(page) == (0, ["<b>Good luck</b>"])
    assert "chat.received" not in dict(ann.happened())
    assert ann.say("Hello?").json()["lines"][-1]["number"] == 3 and is_sound(db)


def test_two_servers_deliver_each_line_once_and_in_one_order(serve, postgres_db):
    one, other = serve(postgres_db, web=True), serve(postgres_db, web=True)
    ann, bob = table(one, other)
    twin = Talker(other).using(ann.http.headers["authorization"].split()[1])
    twin.game, page, heard = ann.game, bob.socket(other), []
    wishes = [(who, str(n), str(n)) for n in range(4) for who in (ann, twin, bob)]
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(lambda wish: Talker.say(*wish).is_success, wishes))
    while len(heard) < 8:
        heard += page.until("chat")["lines"]
    assert heard == ann.chat()["lines"] and [line["number"] for line in heard] == [*range(1, 9)]


def test_only_players_speak_and_read_and_only_a_socket_that_asks_is_told(serve, sqlite_db):
    ann, bob = table(site := serve(sqlite_db, web=True))
    eve, watcher = Talker(site, "Eve"), Browser(site)
    watcher.connect(f"/live/othello/{ann.game}?chat=true")
    new, old = ann.socket(site), bob.socket(site, "")
    assert next_lines(new) == (0, [])
    assert [old.ask("say", text="Hi", key="k")["type"] for _ in range(2)] == ["done"] * 2
    assert next_lines(new) == (0, ["Hi"])
    bob.say("Again")
    assert next_lines(new) == (1, ["Again"])
    for bad in ({}, {"text": 1}, {"text": "x", "key": 1}, {"text": "x", "game": 10**18}):
        assert old.ask("say", **bad)["type"] == "refused"
    assert watcher.ask("say", text="Play d3")["type"] == "refused"
    assert "chat" not in {each["type"] for each in old.heard + watcher.heard}
    for eve.game, status in (ann.game, 403), (7, 404), (10**30, 404):
        assert eve.say("Play d3").status_code == eve.get(f"/games/{eve.game}/chat").status_code
        assert {eve.say("x").status_code, eve.do("mute"), eve.do("reports", line=1)} == {status}
    assert site.get(f"/api/v1/games/{ann.game}/chat").status_code == 401
    assert "Again" not in site.get(f"/api/v1/games/{ann.game}/events").text


def test_a_line_is_plain_text_within_limits(serve, sqlite_db, monkeypatch):
    monkeypatch.setattr("service.chat._saying.LINES_AT_A_TABLE", 4)
    ann, bob = table(site := serve(sqlite_db, {"chat.lines_per_minute": 3}, web=True))
    for text in ("", " \n\u200b", "x" * (LONGEST_LINE + 1), "\x1b[2J", "a\0", "\u202egg", 7):
        assert ann.say(text).status_code == 422, text
    family, longest = "👩\u200d👩\u200d👧 שלום", "😀" * LONGEST_LINE
    for text in (" one\r\n two\u200e", family, longest):
        assert ann.say(text).is_success
    assert bob.texts() == ["one two", family, longest]
    assert ann.say("More").status_code == 429 and bob.say("Mine").is_success
    site.jump(61)
    assert [ann.say("More").status_code for _ in range(2)] == [200, 429]
    ann.post(f"/games/{ann.game}/resign")
    assert bob.say("Good game").is_success
    site.jump(7 * DAY + 1)
    assert bob.say("Still here").status_code == 403 and len(bob.texts()) == 6


def test_a_mute_holds_at_one_table_or_at_all(serve, sqlite_db):
    ann, bob = table(site := serve(sqlite_db, web=True))
    bob.say("One")
    page = ann.socket(site)
    assert next_lines(page) == (0, ["One"])
    assert [ann.do("mute") for _ in range(2)] == [204] * 2 and next_lines(page) == (0, [])
    assert not bob.say("Two").json()["others"][0]["reached"]
    assert ann.texts() == ann.happened() == [] and ann.say("Ha").status_code == 403
    first, ann.game = ann.game, begin(ann, bob)[0]
    assert not ann.chat()["muted"]
    ann.do("mute", everywhere=True)
    ann.game = begin(ann, bob)[0]
    assert ann.chat()["muted"] and ann.chat()["muted_everywhere"]
    ann.http.delete(f"/games/{first}/chat/mute")
    while (told := next_lines(page))[1] == []:
        pass
    assert told == (0, ["One", "Two"]) and not ann.chat()["muted"]


def test_a_block_parts_two_players_and_a_line_can_still_be_reported(serve, sqlite_db):
    ann, mal = table(site := serve(sqlite_db, web=True), kind="rummy")
    mal.say("Rude")
    ann.http.put(f"/me/blocks/{mal.id}")
    assert mal.say("Ruder").status_code == ann.say("So there").status_code == 403
    assert [ann.do("reports", line=1) for _ in range(2)] == [204] * 2
    assert [ann.do("reports", line=n) for n in (2, -1, 10**30)] == [404] * 3
    assert mal.do("reports", line=1) == 422
    (report,) = answer("reports", "--db", sqlite_db)["reports"]
    assert "Rude" in str(report) and "Bob" in str(report)
    ann.http.delete(f"/me/blocks/{mal.id}")
    cat = Talker(site, "Cat")
    cat.game = ann.game
    assert cat.post(f"/games/{cat.game}/seat").is_success
    ann.post("/me/seen", game=ann.game), ann.http.put(f"/me/blocks/{mal.id}")
    assert mal.say("Ruder").is_success and ann.say("Hello").is_success
    assert (ann.texts(), mal.texts()) == (["Hello"], ["Rude", "Ruder"]) and not ann.happened()
    assert cat.texts() == ["Rude", "Ruder", "Hello"]


def test_the_inbox_tells_of_an_unread_line_beside_the_ending(serve, sqlite_db):
    ann, bob = table(site := serve(sqlite_db, web=True), clock="3d/turn")
    bob.post(f"/games/{bob.game}/resign")
    bob.say("Good game"), bob.say("Another?")
    unread, won = ("chat.received", "Bob has written in the chat."), "game.ended"
    assert ann.happened()[0] == unread and ann.happened()[1][0] == won
    assert ann.do("read", line=1) == 204 and unread in ann.happened()
    assert ann.do("read", line=2) == 204 and list(dict(ann.happened())) == [won]
    assert ann.do("read", line=1) == 204 and ann.chat()["last_read"] == 2
    assert next_lines(ann.socket(site)) == (0, ["Good game", "Another?"])
    ann.game = bob.game = begin(ann, bob, clock="5m+3s")[0]
    assert bob.say("Quick").is_success and unread not in ann.happened()


def test_a_player_is_told_that_a_terminal_gets_no_chat(serve, sqlite_db):
    site = serve(sqlite_db, {"othello.clock": "3d/turn"}, web=True)
    bob, terminal = Talker(site, "Bob"), Othello(site, 1)
    bob.game = terminal.join(0)
    bob.post(f"/games/{bob.game}/seat")
    assert [each["reached"] for each in eventually(lambda: bob.chat()["others"])] == [False]


def test_an_operator_can_turn_it_off(serve, sqlite_db):
    ann, _ = table(site := serve(sqlite_db, {"chat.enabled": False}, web=True))
    assert ann.say("Hi").status_code == 403 and "turned off" in ann.chat()["error"]
    page = ann.socket(site)
    assert "turned off" in page.ask("say", text="Hi")["reason"]
    assert 'id="chat"' not in page.http.get(f"/play/othello/{ann.game}").text
    assert not sql(sqlite_db, "SELECT * FROM chat_lines")
