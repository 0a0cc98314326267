"""A key typed where a client asks for a name."""

import pytest

from service.base._wall_clock import now
from service.players import Realm
from service.players._accounts import Accounts
from service.players._keys import Keys
from service.players._records import create_player
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients import mastermind, othello
from tests.clients.mastermind import words
from tests.harness.chance import Rigged
from tests.harness.dialects import (
    DIALECTS,
    SETTINGS,
    Backgammon,
    LoveLetter,
    Mastermind,
    Rummy,
    account,
    for_dialects,
    games_of,
)
from tests.harness.scenes import drain
from tests.harness.stored import sql, statuses

UNTRUSTED = {"limits.trusted": "127.0.0.1", "limits.wrong_keys_per_hour": 2}


@pytest.fixture
def start(serve, sqlite_db):
    def start(settings=None, db=sqlite_db):
        return serve(db, SETTINGS | (settings or {}), rng=Rigged())

    return start


def renew_keys(server, player):
    return server.run(Accounts(server.service.context, server.service.quotas).renew_keys, player)


@for_dialects()
def test_a_key_takes_its_account_s_seat_from_anywhere_and_stays_secret(start, dialect, logged):
    server = start()
    key = dialect.key_of(account(server)[1])
    old, other = dialect.table(server, key)
    new = dialect.enter(server, key, source="127.0.0.2")
    assert len(games_of(server, "Marta")) == 1 and statuses(server.db) == ["playing"]
    if dialect.kind != "othello":
        old.rest()

    secret = key.to_bytes(4) if dialect.kind == "othello" else key.encode()
    if other is not None:
        drain(other)
        assert secret not in other.received
    if dialect.has_names:
        assert b"Marta" in other.received
        while secret not in new.received:
            new.next()
        assert b"Marta" not in new.received
    tables = "events", "players", "credentials", "addresses"
    assert str(key) not in str([logged, *(sql(server.db, f"SELECT * FROM {t}") for t in tables)])


def test_a_change_of_connection_is_no_absence_unless_the_seat_is_left_empty(start):
    server = start({"grace": 0})
    key = account(server)[1].key
    _, bob = Backgammon().table(server, key)
    assert Backgammon().enter(server, key).pairing["opponent"] == "bob"
    server.jump(5)
    assert bob.is_quiet()
    Backgammon.client(server, key)
    server.jump(5)
    assert bob.rest() == [("STEARD", {})]


def test_a_key_beats_a_connection_on_another_server_and_is_revoked_on_both(start, postgres_db):
    one, two = start(db=postgres_db), start(db=postgres_db)
    player, keys = account(one)
    dialects = [dialect for dialect in DIALECTS if not dialect.original]
    old = [d.table(one, d.key_of(keys), f"bob{d.kind}")[0] for d in dialects]
    new = [d.enter(two, d.key_of(keys), source="127.0.0.2") for d in dialects]
    for client in old[1:]:
        client.rest()
    assert statuses(postgres_db) == ["playing"] * 5
    renew_keys(one, player)
    for client in [old[0], *new]:
        client.rest()


def test_a_key_closes_an_older_connection_that_has_no_seat(start, postgres_db):
    one, two = start(db=postgres_db), start(db=postgres_db)
    key = account(one)[1].key
    clients = [Backgammon.client(server, key) for server in (one, two, two, one)]
    assert [client.rest() for client in clients[:3]] == [[]] * 3
    assert clients[3].request("play") == {"result": "fail"}


def test_a_replaced_key_cannot_move_even_before_its_connection_is_closed(start):
    server = start()
    player, keys = account(server)
    ann, _ = Backgammon().table(server, keys.key)
    renew_keys(server, player)
    ann.send("CTDICE")
    assert "STDICE" not in [header for header, _ in ann.rest()]


@for_dialects(lambda dialect: dialect.kind != "othello" and not dialect.original)
def test_wrong_keys_are_limited_and_never_become_a_name(start, dialect):
    server = start(UNTRUSTED)
    player, replaced = account(server)
    key = renew_keys(server, player).key

    def refusal(typed, source="127.0.0.2"):
        return dialect.answer(dialect.knock(server, typed, source=source))

    told = [refusal(typed) for typed in (replaced.key, "b" + key[1:], key[:-1], key)]
    if dialect.has_names:
        assert ["mistyped" in each for each in told] == [True, True, False, False]
        assert all("Too many wrong keys" in each for each in told[2:])
    else:
        assert told == ["403"] * 4
    assert sql(server.db, "SELECT name FROM players WHERE realm <> 'bot'") == [("Marta",)]
    assert refusal(key, source="127.0.0.3") is None
    server.jump(1800)
    assert refusal(key) is None


def test_guessing_othello_ids_is_limited(start):
    server = start(UNTRUSTED | {"limits.new_players_per_hour": 1})
    account_id = account(server)[1].othello_id

    def is_accepted(user):
        client = othello.Othello(server, source="127.0.0.2")
        client.write(othello.hello(user))
        return bool(client._fill())

    tries = [7, account_id, 8, 9, account_id, 7]
    assert list(map(is_accepted, tries)) == [True, True, False, False, False, True]


def test_an_existing_name_that_looks_like_a_key_is_still_a_name(start):
    server, name = start(), "adjkeyfan"
    server.run(
        server.service.context.writer.run,
        lambda db: create_player(db, Realm.NAME, name, name, now()),
    )
    assert LoveLetter().enter(server, name).next() == "USRCODE:adjkeyfan-0-1-0"
    # Its spec guarantees any 3 to 16 small letters.
    assert Mastermind().enter(server, "adjkeyboard")


def test_a_key_that_found_no_table_lends_no_force_to_a_name(start):
    server = start({"rummy.max_tables": 1})
    ann, _ = Rummy().table(server, "ann")
    client = Rummy().knock(server, account(server)[1].key)
    assert "game in progress" in Rummy().answer(client)
    client.typed = "ann"
    Rummy().introduce(client)
    assert "still connected" in Rummy().answer(client) and ann.is_quiet()


def test_mastermind_takes_a_key_from_an_address_that_has_a_name(start):
    server = start()
    client = mastermind.Mastermind(server, "ann")
    assert client.ask(account(server)[1].key.encode()) == words(204)
    client.start()
    assert len(games_of(server, "Marta")) == 1 and games_of(server, "ann") == []


def test_a_key_resumes_the_game_that_has_waited_longest_for_its_move(start):
    server = start()
    marta = account(server)[1].othello_id
    not_her_turn = othello.pair(server, users=(marta, 1))[0].game
    # She is black, and to move, in each of these; the first has had a move by each side since.
    busy, longest = (othello.pair(server, users=(user, marta)) for user in (2, 3))
    othello.play(*busy, othello.WIPE_OUT[:2])
    for expected, square in (longest[0].game, 44), (busy[0].game, 20):
        client = othello.Othello(server, marta)
        assert client.join(0) == expected
        assert client.ask(othello.move(square))[0] == othello.OK
    assert client.join(0) not in (not_her_turn, busy[0].game, longest[0].game)
    assert othello.Othello(server, marta).join(0) == busy[0].game


def test_a_game_begun_in_the_browser_goes_on_in_every_dialect(serve, sqlite_db):
    server = serve(sqlite_db, SETTINGS, rng=Rigged(), web=True)
    browser = Browser(server, "Marta")
    token = browser.http.cookies[next(name for name in browser.http.cookies if "session" in name)]
    issued = browser.http.post("/api/v1/me/key", headers={"authorization": f"Bearer {token}"})
    keys, begun = Keys(**issued.json()), {}
    for dialect in DIALECTS:
        if dialect.kind not in begun:
            begun[dialect.kind] = browser.start(dialect.kind).game
            browser.play_until(lambda table: table["status"] == "playing")
        dialect.enter(server, dialect.key_of(keys), source="127.0.0.2")
    assert sorted(games_of(server, "Marta")) == sorted(begun.values())


@pytest.mark.parametrize("request_to", ["moves", "resign"])
def test_mastermind_hangs_up_on_a_client_that_a_request_has_left_behind(
    serve, sqlite_db, request_to
):
    server = serve(sqlite_db, SETTINGS, rng=Rigged(numbers=[0, 1, 2, 3] * 2), web=True)
    marta = Program(server, "Marta")
    client, _ = Mastermind().table(server, marta.post("/me/key").json()["key"])
    game = f"/games/{games_of(server, 'Marta')[0]}"
    guess = {"type": "guess", "pegs": [5, 5, 5, 5]}
    body = {"move": guess, "seen": marta.get(f"{game}/seat").json()["version"]}
    assert marta.post(f"{game}/{request_to}", **body if request_to == "moves" else {}).is_success
    assert client.rest() == []
