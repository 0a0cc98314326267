"""Clients that know nothing of tournaments are seated in them by their keys."""

from tests.clients import othello
from tests.clients.backgammon import Backgammon
from tests.clients.othello import LOSE, WIN, WIPE_OUT, Othello
from tests.harness.club import Club, ok
from tests.harness.stored import sql


def keys_of(club):
    return [ok(player.post("/me/key")) for player in club.players]


def ask_for_a_game(clients):
    for client in clients:
        client.write(othello.join(0))


def seated(client):
    response = client.until(lambda message: message[0] != 0x80)
    assert response[:2] == b"\0\1"
    client.is_white = bool(response[6] & 0x80)
    return int.from_bytes(response[2:6])


def wipe_out(*clients):
    black, white = sorted(clients, key=lambda client: client.is_white)
    othello.play(black, white, WIPE_OUT)
    assert (black.until(WIN.__eq__), white.until(LOSE.__eq__)) == (WIN, LOSE)


def test_othello_clients_wait_for_each_round_and_are_free_once_out(site):
    club = Club(site, 3, "knockout")
    first, *others = clients = [Othello(site, keys["othello_id"]) for keys in keys_of(club)]
    # A forgotten game without a clock must not keep its player from the tournament.
    Othello(site, 7).join(first.join(1))
    ask_for_a_game(clients)
    site.settle()
    assert len(sql(site.db, "SELECT id FROM games")) == 1
    club.start()
    assert [*map(seated, others)] == club.running()[0]["games"] * 2
    wipe_out(*others)
    ask_for_a_game(others)
    winner, loser = sorted(others, key=lambda client: client.is_white)
    final = seated(first)
    assert seated(winner) == final == club.running()[0]["running"]
    assert sql(site.db, f"SELECT tournament FROM games WHERE id = {seated(loser)}") == [(None,)]
    wipe_out(first, winner)
    assert club.once(lambda tournament: tournament["status"] == "finished")["round"] == 2


def test_backgammon_clients_come_back_for_the_next_match(site):
    club = Club(site, 2, kind="backgammon", games=2)
    keys = [each["key"] for each in keys_of(club)]
    clients = [Backgammon(site, key) for key in keys]
    assert [client.request("play") for client in clients] == [{"result": "fail"}] * 2
    club.start()
    first = [client.next()[1] for client in clients]
    assert [each["opponent"] for each in first] == ["Player B", "Player A"]
    clients[1].request("leave")
    clients[0].until(lambda message: message[0] == "STEARD")
    for client in clients:
        client.close()
    club.once(lambda tournament: len(tournament["rounds"][0]["pairings"][0]["games"]) == 2)
    second = [Backgammon(site, key).request("play") for key in keys]
    assert [each["color"] for each in second] == [each["color"] for each in first[::-1]]
    assert [each["score"] for each in second] == ["0-0"] * 2
