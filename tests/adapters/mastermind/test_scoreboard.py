import time

from tests.clients.mastermind import Mastermind, read_scoreboard, same_token, words

CODE, WRONG = (0, 1, 2, 3), (5, 5, 5, 5)


def finish(client, wrong, **settings):
    """Guess wrong so many times, and then right if an attempt is left."""
    client.start(attempts=[WRONG] * wrong + [CODE], **settings)
    client.until(lambda data: data == words(204))
    client.next()


def page(client, size=100, offset=0):
    return [entry[:-1] for entry in read_scoreboard(client.ask(b"SB:%d %d" % (size, offset)))]


def weighted(points, colours=6, max_attempts=12):
    return points * colours**4 * 10**max_attempts // (100 * 12**max_attempts)


def test_an_empty_scoreboard_is_a_packet_of_six_bytes(server):
    client = Mastermind(server, "ann")
    assert client.ask(b"SB:10 0") == b""
    assert client.received.endswith(b"\x1e\xe7\x00\x06\x7e\xe1")


def test_a_run_is_one_entry_and_lasts_across_connections_until_a_loss(server):
    began = time.time()
    client = Mastermind(server, "ann")
    finish(client, 1)
    assert page(client) == [("ann", weighted(11), 1, 2, 6, 4, 12)]
    client.hang_up()
    client = Mastermind(server)
    client.send(b"OK")
    client.take(2)
    finish(client, 2)
    finish(client, 12)
    finish(client, 0)
    assert page(client) == [("ann", 30, 2, 17, 6, 4, 12), ("ann", weighted(12), 1, 1, 6, 4, 12)]
    assert began - 1 < read_scoreboard(client.ask(b"SB:1 0"))[0][-1] / 1000 < time.time() + 1


def test_other_settings_begin_another_run(server):
    client, other = Mastermind(server, "ann"), Mastermind(server, original=True)
    finish(client, 0)
    finish(client, 0, colours=7)
    finish(client, 0)
    assert [entry[1:3] for entry in page(client)] == [(weighted(12, 7), 1), (17, 1), (17, 1)]
    other.send(b"OK")
    other.take(2)
    other.start(max_attempts=9)
    assert same_token(other.next(), max_attempts=9, run=(0, 0), original=True)


def test_order_and_paging(start, db):
    server = start(db)
    # With 100 attempts allowed, every score rounds down to 0.
    runs = {
        "lost": [(1, 1)],
        "slow": [(3, 100)],
        "early": [(1, 100)],
        "late": [(1, 100)],
        "twice": [(5, 100), (5, 100)],
        "good": [(6, 12)],
        "best": [(0, 12)],
    }
    for number, (name, games) in enumerate(runs.items(), 2):
        client = Mastermind(server, name, source=f"127.0.0.{number}")
        for wrong, max_attempts in games:
            finish(client, wrong, max_attempts=max_attempts)
    whole = page(client)
    order = ["best", "good", "twice", "early", "late", "slow", "lost"]
    assert [entry[0] for entry in whole] == order
    for size, offset in [(3, 0), (3, 3), (3, 6), (3, 7), (0, 0), (10**17, 1), (1, 10**17)]:
        assert page(client, size, offset) == whole[offset : offset + size]
