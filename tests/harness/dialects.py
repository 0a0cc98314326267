"""Every dialect of every protocol, in terms that let one test of coming back cover them all."""

import pytest

from engines.values import GameId
from service.base._addresses import parse_address
from service.players._accounts import Accounts
from tests.clients import backgammon, loveletter, mastermind, othello, rummy
from tests.clients.base import Client
from tests.clients.mastermind import words
from tests.harness.scenes import PATIENT, drain
from tests.harness.stored import sql

SETTINGS = PATIENT | {"rummy.lobby_wait": 0}


class Dialect:
    """`knock` says who one is and does not wait. `answer` is None once seated, else the refusal."""

    kind = ""
    client = Client
    seats = 2
    has_names = True

    def __init__(self, *, original=False):
        self.original = original

    def __str__(self):
        return self.kind + "-original" * self.original

    def knock(self, server, typed, *, header=b"", **how):
        client = self.client.__new__(self.client)
        Client.__init__(client, server, **how)
        client.original, client.name, client.typed = self.original, typed, typed
        client.write(header)
        self.introduce(client)
        return client

    def enter(self, server, typed, **how):
        client = self.knock(server, typed, **how)
        assert self.answer(client) is None
        return client

    def table(self, server, typed, opponent="bob", **how):
        """The player in a running game, and their opponent if it has one."""
        players = [self.enter(server, typed, **how)]
        if self.seats > 1:
            players.append(self.enter(server, opponent, **how))
        self.begin(*players)
        for player in players:
            drain(player)
        return players[0], players[1] if self.seats > 1 else None

    def begin(self, *players):
        pass

    def key_of(self, keys):
        return keys.key


class Othello(Dialect):
    kind, client, has_names = "othello", othello.Othello, False

    def introduce(self, client):
        typed = client.typed
        user = typed if isinstance(typed, int) else int.from_bytes(typed.encode()[:3])
        client.write(othello.hello(user) + othello.join(0))

    def answer(self, client):
        client.until(lambda message: message[:2] == b"\0\1")

    def key_of(self, keys):
        return keys.othello_id


class Mastermind(Dialect):
    kind, client, seats, has_names = "mastermind", mastermind.Mastermind, 1, False

    def introduce(self, client):
        client.send(b"OK")

    def answer(self, client):
        if (status := client.next()) == words(401):
            status = client.ask(client.typed.encode())
        elif status == words(204):
            client.next()
        if status == words(204):
            status = client.ask(mastermind.token(original=self.original))
        return None if status == words(200) else str(int.from_bytes(status))


class Rummy(Dialect):
    kind = "rummy"

    @property
    def client(self):
        return rummy.OriginalRummy if self.original else rummy.Rummy

    def introduce(self, client):
        if self.original:
            client.send("CONNECT", "IP Address: 127.0.0.1\nPort Num: 50100")
        else:
            client.write(rummy.connect(client.typed))

    def answer(self, client):
        found = client.next()
        return None if found.type == "OK" else "\n".join(found.body)

    def begin(self, *players):
        for player in players:
            player.until(lambda message: message.type == "BEGIN")
            if not self.original:
                player.send("OK", "connected")
                player.send("OK", "begun")


class LoveLetter(Dialect):
    kind = "loveletter"

    @property
    def client(self):
        return loveletter.OriginalLoveLetter if self.original else loveletter.LoveLetter

    def introduce(self, client):
        client.send(f"USRNAME:{client.typed}")

    def answer(self, client):
        line = client.take(2)[1]
        return None if line == "WEL:" else f"{line}\n{client.next()}"

    def begin(self, *players):
        for player in players:
            player.send("READY:")
        players[0].skip_to("SCORE?:")
        players[0].send("SCORE:3")
        for player in players:
            player.skip_to("TURN:")


class Backgammon(Dialect):
    kind, client = "backgammon", backgammon.Backgammon

    def introduce(self, client):
        client.send("CLOGIN", userid=client.typed)

    def answer(self, client):
        if message := client.next()[1].get("message"):
            return message
        client.pairing = client.request("play")
        return None

    def begin(self, first, _):
        first.until(lambda message: message[1].get("result") == "success")


TWO_DIALECTS = Mastermind, Rummy, LoveLetter, Backgammon
DIALECTS = [Othello(), *(each(original=o) for each in TWO_DIALECTS for o in (False, True))]


def for_dialects(wanted=lambda dialect: True):
    return pytest.mark.parametrize("dialect", list(filter(wanted, DIALECTS)), ids=str)


def account(server, name="Marta"):
    """A new account's player, and its keys."""
    accounts = Accounts(server.service.context, server.service.quotas)
    player = server.run(accounts.register, name, parse_address("127.0.0.1")).player
    return player, server.run(accounts.renew_keys, player)


def games_of(server, name):
    """The ids of the games in which this player has a seat, oldest first."""
    theirs = "SELECT game_id FROM seats JOIN players ON id = player_id WHERE name = :name"
    return [GameId(game) for (game,) in sql(server.db, f"{theirs} ORDER BY opened_at", name=name)]
