"""An account is shown why its TCP messages were refused."""

import pytest

from service.players import Keys
from service.refusals import HIDDEN, MOST_KEPT, as_text
from service.refusals._recorder import MOST_EACH, MOST_IN_ALL, PAUSE_SECONDS, Noted, _Batch
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients import mastermind, rummy
from tests.clients.othello import Othello, hello, join
from tests.harness import dialects
from tests.harness.chance import Rigged
from tests.harness.dialects import SETTINGS, for_dialects
from tests.harness.stored import sql
from tests.harness.waiting import eventually

KEY = "adjkey0123456789abcdefghjkmnpq"


@pytest.fixture
def start(serve, sqlite_db):
    def start(settings=None, db=sqlite_db):
        return serve(db, SETTINGS | (settings or {}), rng=Rigged(), web=True)

    return start


class Student(Program):
    def __init__(self, server, name="Marta"):
        super().__init__(server, name)
        self.server, self.keys = server, Keys(**self.post("/me/key").json())

    def refused(self, count):
        """The oldest comes first."""

        def listed():
            self.server.jump(PAUSE_SECONDS)
            found = self.get("/me/refused").json()["refused"]
            return len(found) >= count and [found[::-1]]

        (found,) = eventually(listed)
        assert len(found) == count, found
        return found


def test_othello_s_same_two_bytes_get_different_reasons(start):
    marta = Student(server := start())
    client, user = Othello(server), marta.keys.othello_id
    answers = [client.ask(join(0))]
    client.ask(hello(user))
    answers += [client.ask(b"\1" + number.to_bytes(4, "little")) for number in (1, 77, user)]
    assert answers == [b"\3\1"] * 4
    client.ask(b"\2\x23")
    client.ask(hello(user))
    client.join(1)
    client.ask(b"\2\x23")
    client.ask(b"\x09")
    expected = [
        ("01 00 00 00 00", "JOIN came before HELLO"),
        ("01 01 00 00 00", "the bytes of 1 reversed"),
        ("01 4d 00 00 00", "If you meant 77"),
        ("01 •• •• •• ••", "That is your user id"),
        ("02 23", "MOVE came before JOIN"),
        ("00 00 00 •• •• •• ••", "HELLO already"),
        ("02 23", "has not started. The move was read as x = 2, y = 3"),
        ("••" if 9 in user.to_bytes(4) else "09", "no such action"),
    ]
    for found, (message, words) in zip(marta.refused(8), expected, strict=True):
        assert found["message"] == message and words in found["reason"]


@pytest.mark.parametrize("sign_up", ["open", "invitation"])
def test_a_reversed_user_id_reaches_its_owner_and_tells_its_sender_nothing(start, sign_up):
    marta = Student(server := start())
    bob = Student(server, "Bob")
    server.stop()
    marta.server = bob.server = server = start({"sign_up": sign_up})
    marta.http.base_url = bob.http.base_url = f"{server.url}/api/v1"
    heard = []
    for user in marta.keys.othello_id, marta.keys.othello_id ^ 1:
        client = Othello(server)
        client.write(b"\0\0\0" + user.to_bytes(4, "little"))
        client.hang_up()
        heard.append(client.received)
    assert heard[0] == heard[1]
    (found,) = marta.refused(1)
    assert "bytes reversed" in found["reason"] and found["message"] == "00 00 00 •• •• •• ••"
    assert bob.refused(0) == []


def _wrong_message(dialect):
    return {
        "othello": (b"\2\x99", "02 99", "off the board"),
        "mastermind": (
            mastermind.packet(b"<b>", dialect.original),
            r"\x09<b>",
            "2 bytes for each of 4",
        ),
        "backgammon": (b'CMOVEC {"move": "<b>"}', 'CMOVEC {"move": "<b>"}', "move"),
        "loveletter": (b"SKILL:\x1b[2J\xff\n", r"SKILL:\x1b[2J\xff\n", "SKILL cannot be read"),
        "rummy": (
            (b"Type: TURN\nSender: x\n\nP\nfly\n\n\n", r"P\nfly", "A TURN's body is")
            if dialect.original
            else (rummy.message("TURN", "x", "new turn: fly"), "new turn: fly", "")
        ),
    }[dialect.kind]


@for_dialects()
def test_each_dialect_gives_its_reason_with_the_message_that_was_sent(start, dialect):
    marta = Student(server := start())
    bob = Student(server, "Bob")
    client, _ = dialect.table(server, dialect.key_of(marta.keys), dialect.key_of(bob.keys))
    data, shown, words = _wrong_message(dialect)
    client.write(data[:1])
    server.settle()
    client.write(data[1:])
    (found,) = marta.refused(1)
    assert found["kind"] == dialect.kind and shown in found["message"]
    assert found["reason"].endswith(".") and (
        words in found["reason"] or found["reason"].startswith("It is not your turn")
    )
    assert bob.refused(0) == []


def test_a_key_in_a_refused_message_finds_its_account_and_is_never_stored(start):
    marta = Student(server := start())
    key = marta.keys.key
    client = dialects.LoveLetter().knock(server, "b" + key[1:], header=f"NAME:{key}\n".encode())
    client.skip_to("EXIST:")
    (first,) = marta.refused(1)
    assert first["message"] == f"NAME:{HIDDEN * 30}\\n"
    client.send(f"USRNAME:{key}")
    client.skip_to("WEL:")
    again, mistyped = marta.refused(2)
    assert again == first and "mistyped" in mistyped["reason"]
    assert mistyped["message"] == f"USRNAME:{HIDDEN * 30}\\n"
    assert key[6:14] not in str(sql(server.db, "SELECT * FROM refused_messages"))


def test_a_client_that_never_signs_in_is_still_known_by_its_key(start):
    marta = Student(server := start())
    noise = b"noise }" * 2 * MOST_EACH + b'CLOGIN {userid: "%s"}' % marta.keys.key.encode()
    dialects.Backgammon().knock(server, "stranger", header=noise)
    (found,) = marta.refused(1)
    assert found["message"] == f'CLOGIN {{userid: "{HIDDEN * 30}"}}'
    assert "not JSON" in found["reason"]


@pytest.mark.parametrize(
    "sent",
    [
        KEY.upper().encode(),
        KEY[2:].encode(),
        KEY[:16].encode(),
        " ".join(KEY).encode(),
        KEY.encode("utf-16"),
        b"01234-56789-ABCDE-FGHJK",
        b"." * 240 + b"x" + KEY[1:].encode(),
    ],
)
def test_what_may_be_a_secret_is_hidden(sent):
    shown = as_text(b"to:" + sent)
    assert shown.startswith("to:") and HIDDEN in shown and not set(shown) & set("123456789")


def test_a_flood_is_one_small_write_a_second_and_the_list_stays_short(start):
    marta = Student(server := start({"limits.bad_messages": 10_000}))
    client = dialects.LoveLetter().enter(server, marta.keys.key)
    with server.time_stopped():
        client.send("first")
        client.skip_to("EFFECT:")
        server.settle()
        client.write(b"same\n" * 300 + b"".join(b"junk %d\n" % n for n in range(700)))
        client.take(1000)
        server.settle()
        assert len(marta.get("/me/refused").json()["refused"]) == 1
        _, same, *_, last = marta.refused(1 + MOST_EACH)
        assert (same["times"], last["left_out"]) == (300, 700 - MOST_EACH + 1)
        for second in range(MOST_KEPT // MOST_EACH):
            client.write(b"".join(b"late %d %d\n" % (second, n) for n in range(MOST_EACH)))
            client.take(MOST_EACH)
            server.jump(PAUSE_SECONDS)
        assert {each["message"][:4] for each in marta.refused(MOST_KEPT)} == {"late"}


def test_a_crowd_s_flood_is_bounded_and_leaves_room_for_the_quiet():
    batch = _Batch()
    for owner in range(10 * MOST_IN_ALL):
        for number in range(2 * MOST_EACH):
            batch.add(owner, Noted("rummy", b"%d" % number, "No.", as_text), 0)
    assert len(batch.tallies) == MOST_IN_ALL and all(batch.tallies.values())
    assert sum(map(len, batch.tallies.values())) < 2 * MOST_IN_ALL


def test_two_servers_share_the_list_and_erasure_ends_it(start, postgres_db):
    one, two = start(db=postgres_db), start(db=postgres_db)
    marta = Student(one)
    clients = [Othello(server, marta.keys.othello_id) for server in (one, two)]
    for client in clients:
        client.ask(join(5))
    eventually(lambda: marta.refused(1)[0]["times"] == 2)
    with two.time_stopped():
        for game in 6, 7:
            clients[1].ask(join(game))
        assert marta.http.delete("/me").status_code == 204
        two.jump(PAUSE_SECONDS)
    assert sql(postgres_db, "SELECT * FROM refused_messages") == []


def test_the_page_shows_a_message_as_text_and_can_be_cleared(start):
    browser = Browser(server := start(), "Marta")
    key = browser.http.post("/api/v1/me/key").json()["key"]
    dialects.LoveLetter().enter(server, key).send("<script>alert(1)</script>")
    eventually(lambda: "&lt;script&gt;alert(1)" in browser.http.get("/account/refused").text)
    assert "<script>alert" not in browser.http.get("/account/refused").text
    assert len(browser.http.get("/api/v1/me/export").json()["more"]["refused_messages"]) == 1
    browser.post("/account/refused/clear")
    assert "Nothing has been refused" in browser.http.get("/account/refused").text
    assert server.get("/api/v1/me/refused").status_code == 401
