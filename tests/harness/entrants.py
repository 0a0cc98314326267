"""Othello programs that come with a key and keep asking for a game, and their tournaments."""

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from service import tournaments
from service.base import wall_clock
from service.kernel import open_existing
from service.players import Attribution, issue_keys, reserve
from service.players._labels import Realm
from service.players._records import create_player
from service.tournaments._tables import TOURNAMENTS
from tests.clients.othello import (
    LOSE,
    OK,
    TIE,
    WIN,
    WIPE_OUT,
    OthelloRobot,
    discs,
    hello,
    join,
    move,
)
from tests.clients.swarm import Robot, Swarm


class Entrant(OthelloRobot):
    per_table = 1

    def __init__(self, swarm, shared):
        Robot.__init__(self, swarm, shared)
        self.user, self.game = swarm.users.pop(), None

    def connected(self):
        self.write(hello(self.user))

    def on_message(self, message):
        head = message[:2]
        if head in (b"\0\0", WIN, LOSE, TIE):
            if head != b"\0\0":
                self.swarm.results[self.game, self.user] = head
            self.game = None
            self.write(join(0))
        elif head == b"\0\1":
            self.game = int.from_bytes(message[2:6])
            self._see(message[6:])
        elif message[0] in (OK, 0x80) and message[1] == 2:
            self._see(message[2:])
        else:
            assert message[0] == 0x80, message


class HastyEntrant(Entrant):
    """Two of them play the shortest game."""

    def _see(self, state):
        if state[0] & 0x40:
            self.move(move(WIPE_OUT[sum(map(int.bit_count, discs(state))) - 4]))


class Entrants(Swarm):
    def __init__(self, servers, users, robot=Entrant):
        self.users, self.results = list(users), {}
        """What each user was told of each game."""
        super().__init__(servers, [robot], len(self.users))


def make_accounts(db, count):
    """Returns each one's Othello id, by player."""

    def make(connection):
        now, users = wall_clock.now(), {}
        for number in range(count):
            name = f"Entrant {number:04}"
            player = create_player(connection, Realm.NAME, name, name, now, protected=True)
            reserve(connection, player.id, name)
            users[player.id] = issue_keys(connection, player.id, now).othello_id
        return users

    with open_existing(db) as database:
        return database.write(make)


def hold(db, players, format, clock="10m+0s", **plan):
    """Returns the id of an open tournament that they have all entered."""
    settings = default_settings(GAMES)
    hosted = {game.kind: game.hosted_game(settings) for game in GAMES}
    asked = tournaments.TournamentRequest("Open", "othello", format, clock, **plan)
    plan = tournaments.read_plan(hosted, settings, asked, wall_clock.now())
    with open_existing(db) as database:
        id = database.write(lambda db: tournaments.create_tournament(db, "Open", plan, None)).id
        for player in players:
            database.read(lambda db: TOURNAMENTS.read(db, id))
            database.write(lambda db, player=player: tournaments.enter(db, id, player))
    return id


def start(db, id):
    with open_existing(db) as database:
        database.write(lambda connection: tournaments.start(connection, id, Attribution()))


def report(db, id):
    with open_existing(db) as database:
        return database.read(lambda connection: tournaments.read_tournament(connection, id))
