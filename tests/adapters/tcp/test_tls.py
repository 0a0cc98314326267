import signal
import ssl

import pytest
import trustme

from service.base._errors import SettingsError
from tests.clients.loveletter import LoveLetter, OriginalLoveLetter, table
from tests.clients.othello import OK, Othello, hello, move
from tests.harness.chance import Rigged
from tests.harness.inside import reasons
from tests.harness.scenes import for_games
from tests.harness.waiting import eventually


@for_games()
def test_a_seat_on_every_listener(game, serve, sqlite_db, tls, secure):
    scene = game(serve, sqlite_db, tls)
    assert scene.is_seated(scene.arrive(0, wrap=secure).until(scene.is_seated))


def test_pushes_and_messages_that_span_records(serve, sqlite_db, tls, secure):
    server = serve(sqlite_db, tls)
    white, black = Othello(server, 1, wrap=secure), Othello(server, 2, wrap=secure)
    black.join(white.join(1))
    assert black.ask(move(44))[0] == OK and len(white.take(2)[1]) == 19
    black.write(hello(1) * 5000)
    assert len(set(black.take(5000))) == 1


def test_only_the_named_listeners(serve, sqlite_db, tls, secure, logged):
    server = serve(sqlite_db, tls | {"tls.listeners": "othello"})
    assert LoveLetter(server, "ann").roll
    plain = Othello(server)
    plain.write(hello(1))
    plain.rest()
    assert reasons(logged) == ["TLS failed"] and not plain.received.startswith(bytes(4))


def test_either_side_may_say_goodbye(serve, sqlite_db, tls, secure):
    server = serve(sqlite_db, tls)
    LoveLetter(server, "ann", wrap=secure).socket.unwrap().close()
    eventually(lambda: not len(server.service.tables))
    client = LoveLetter(server, "ann", wrap=secure)
    client.send("CLOSE:")
    assert client.rest() == []


def test_a_refusal_that_is_ready_before_the_handshake_is_heard(serve, sqlite_db, tls, secure):
    def late(sock):
        server.settle()
        return secure(sock)

    only = {"tls.listeners": "loveletter-original", "loveletter.max_tables": 1}
    server = serve(sqlite_db, tls | only, rng=Rigged())
    table(server, "ann", "bob")
    assert OriginalLoveLetter(server, wrap=late).rest() == ["SORRY:"]


def test_a_handshake_that_stalls_has_the_first_deadline(serve, sqlite_db, tls, logged):
    server = serve(sqlite_db, tls)
    stalled = Othello(server)
    stalled.write(b"\x16\x03\x01\x02\x00\x01")
    server.jump(120)
    stalled.rest()
    assert reasons(logged) == ["no first message"]


def test_one_file_may_hold_both(serve, sqlite_db, tls, secure, authority, tmp_path):
    authority.issue_cert("games.test").private_key_and_cert_chain_pem.write_to_path(tmp_path / "b")
    server = serve(sqlite_db, tls | {"tls.certificate": str(tmp_path / "b"), "tls.key": ""})
    assert Othello(server, 1, wrap=secure).join(1)


@pytest.mark.parametrize(("key", "reason"), [("none.pem", "No such file"), ("other.pem", "pair")])
def test_a_bad_key_stops_the_start(serve, sqlite_db, tls, authority, tmp_path, key, reason):
    authority.issue_cert("other.test").private_key_pem.write_to_path(tmp_path / "other.pem")
    with pytest.raises(SettingsError, match=f"tls.certificate and tls.key: .*{reason}"):
        serve(sqlite_db, tls | {"tls.key": str(tmp_path / key)})


def test_sighup_reloads_the_certificate_unless_it_is_bad(spawn, sqlite_db, tls, secure, authority):
    def hang_up(logged):
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: logged in server.log)
        return Othello(server, wrap=secure).socket.getpeercert(binary_form=True)

    server = spawn(sqlite_db, tls)
    seated = Othello(server, 1, wrap=secure)
    old = seated.socket.getpeercert(binary_form=True)
    renewed = authority.issue_cert("games.test", key_type=trustme.KeyType.RSA)
    renewed.cert_chain_pems[0].write_to_path(tls["tls.certificate"])
    assert hang_up("the old certificate stays in use") == old
    renewed.private_key_pem.write_to_path(tls["tls.key"])
    new = ssl.PEM_cert_to_DER_cert(renewed.cert_chain_pems[0].bytes().decode())
    assert hang_up("certificate reloaded") == new
    assert seated.join(1)
    assert server.signal(signal.SIGTERM) == 0
