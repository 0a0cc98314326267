"""`erase`, `abandon` and bans."""

from pathlib import Path
from random import Random

import pytest

from service.kernel._databases._opening import open_existing
from service.moderation import read_network
from service.players import Realm, label
from service.players._records import create_player
from tests.clients import backgammon, othello
from tests.clients.mastermind import Mastermind
from tests.clients.othello import Othello
from tests.fixtures.stored_games import game_ids
from tests.harness.commands import answer, error_of, is_sound, run
from tests.harness.snapshots import contents
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def id_of(db, identifier):
    return sql(db, "SELECT id FROM players WHERE identifier = :it", it=identifier)[0][0]


def on_disk(db):
    return b"".join(Path(db + suffix).read_bytes() for suffix in ("", "-wal"))


def test_an_erased_player_leaves_the_results_and_ratings_of_others(stored):
    ann, before = id_of(stored, "Ann"), contents(stored)
    assert "Resigned 3 unfinished games" in run("erase", "Ann", "--db", stored).out
    after = contents(stored)
    assert "'ann'" not in repr(after).lower()
    assert after["addresses"] == {row for row in before["addresses"] if row[0] != ann}
    assert after["ratings"] > before["ratings"]
    assert after["events"] > before["events"]
    found = answer("games", "--player=Bob", "--kind=rummy", "--status=finished", "--db", stored)
    results = {game["result"]["text"] for game in found["games"]}
    assert results == {f"{label(ann)} won, 105 to 56", "Bob won by resignation"}
    assert is_sound(stored)


def test_erasure_reaches_a_running_server(server):
    name, address = "Rumpelstiltskin", "127.77.88.99"
    player = Mastermind(server, name, source=address)
    player.start()
    secret = Othello(server, 987654321, source=address)
    secret.join(1)
    sql(
        server.db,
        "INSERT INTO credentials VALUES ('d1gest', :id, 'x', 1)",
        id=id_of(server.db, address),
    )
    run("erase", name, "--db", server.db)
    run("erase", id_of(server.db, "987654321"), "--db", server.db)
    player.rest(), secret.rest()
    server.settle()
    left = repr(contents(server.db)).encode()
    if not server.db.startswith("postgresql://"):
        left += on_disk(server.db)
    for trace in (name, name.lower(), address, "987654321", "d1gest"):
        assert trace.encode() not in left
    # The address is a stranger's again, and so is asked for a name.
    Mastermind(server, "newcomer", source=address)


def test_erasure_leaves_no_stale_copy_in_the_file(stored_file):
    rng = Random(0)
    names = [f"name{rng.getrandbits(48):012x}" + "x" * rng.randrange(10) for _ in range(4000)]
    with open_existing(stored_file) as database, database.writing() as connection:
        connection.exec_driver_sql("PRAGMA secure_delete = OFF")
        for name in names:
            create_player(connection, Realm.NAME, name, name, 1)
    stored = Path(stored_file).read_bytes()
    # A name is in three columns and two indexes. Splitting a page has left more copies of some.
    copied = next(name for name in names if stored.count(name.encode()) > 5)
    run("erase", copied, "--db", stored_file)
    assert copied.encode() not in Path(stored_file).read_bytes()
    assert sql(stored_file, "SELECT count(*) FROM players WHERE name LIKE 'name%'") == [(3999,)]


def test_erase_takes_no_near_match_and_no_namesake(stored):
    sql(stored, "UPDATE players SET name = 'Bob', search_name = 'bob' WHERE name = 'robot'")
    before = contents(stored)
    assert "there is 'Ann'" in error_of("erase", "ann", "--db", stored)
    assert str(id_of(stored, "Bob")) in error_of("erase", "Bob", "--db", stored)
    assert "no player" in error_of("erase", 10**30, "--db", stored)
    assert contents(stored) == before


def test_a_damaged_game_does_not_prevent_an_erasure(stored):
    sql(stored, f"DELETE FROM events WHERE game_id = {game_ids(stored, 'playing')['rummy']}")
    assert "Resigned 2 unfinished games" in run("erase", "Ann", "--db", stored).out
    assert not sql(stored, "SELECT id FROM players WHERE name = 'Ann'")


def test_abandon_ends_a_game_on_a_running_server(server):
    black, white = othello.pair(server)
    others = othello.pair(server, users=(3, 4))
    run("abandon", black.game, "--db", server.db)
    for player in (black, white):
        player.until(lambda message: message == othello.TIE)
    othello.play(*others, othello.WIPE_OUT[:2])
    assert answer("show", black.game, "--db", server.db)["status"] == "abandoned"
    assert not answer("scoreboard", "othello", "--db", server.db)["entries"]
    assert "over already" in error_of("abandon", black.game, "--db", server.db)
    assert "there is no game" in error_of("abandon", 10**30, "--db", server.db)
    assert is_sound(server.db)


def test_a_ban_takes_effect_on_a_running_server_until_it_is_lifted(server):
    db = "--db", server.db
    inside, outside = Othello(server, 1, source="127.0.5.9"), Othello(server, 2, source="127.0.6.9")
    run("ban", "127.0.5.77/24", "--reason", "[red]floods\x1b", *db)
    assert inside.rest() == []
    assert Mastermind(server, source="127.0.5.10").rest() == []
    assert outside.join(1)
    listed = run("bans", *db).out
    assert "127.0.5.0/24" in listed and r"[red]floods\x1b" in listed
    assert "not among the bans" in error_of("unban", "127.0.5.9", *db)
    run("unban", "127.0.5.0/24", *db)
    eventually(lambda: read_network("127.0.5.9")[0] not in server.service.bans)
    assert Othello(server, 1, source="127.0.5.9").join(1)
    assert run("bans", *db).out == "There are no bans.\n"


def test_a_player_is_banned_by_name_also_after_a_restart(server):
    player = backgammon.Backgammon(server, "mallory", source="127.0.7.7")
    assert run("ban", "--player", "mallory", "--db", server.db).out == "Banned 127.0.7.7/32.\n"
    assert player.rest() == []
    server.restart()
    assert Othello(server, source="127.0.7.7").rest() == []


@pytest.mark.parametrize(
    ("typed", "banned"),
    [
        (" 198.51.100.7 ", "198.51.100.7/32"),
        ("198.51.100.7/255.255.255.0", "198.51.100.0/24"),
        ("::ffff:198.51.100.7", "198.51.100.7/32"),
        ("::ffff:198.51.100.0/120", "198.51.100.0/24"),
        ("2001:DB8::1/64", "2001:db8::/64"),
        ("fe80::%eth0/64", "fe80::/64"),
    ],
)
def test_a_ban_is_stored_as_clients_are_seen(stored_file, typed, banned):
    assert run("ban", typed, "--db", stored_file).out == f"Banned {banned}.\n"
    assert banned in run("unban", typed, "--db", stored_file).out


def test_a_bad_ban_is_refused(stored_file):
    db = "--db", stored_file
    assert "is not an address" in error_of("ban", "example.org", *db)
    assert "either an address or --player" in error_of("ban", *db)
    assert "at most 200" in error_of("ban", "192.0.2.1", "--reason", "x" * 201, *db)
    run("erase", ann := id_of(stored_file, "Ann"), *db)
    assert "no address on file" in error_of("ban", "--player", ann, *db)
