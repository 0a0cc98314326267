import struct

from engines import referee
from engines.othello import OTHELLO, board
from engines.othello.model import BLACK, WHITE, DiscPlaced
from tests.clients.base import Client
from tests.clients.swarm import Robot

CONNECT, DCONNECT, GAMESTATE, WIN, LOSE, TIE = (bytes((0x80, n)) for n in range(6))
OK, BAD_FORMAT, ILLEGAL, INVALID, UNSUPPORTED, UNAUTHORIZED = range(6)


def split(buffer):
    if len(buffer) < 2:
        return None
    status, action = buffer[:2]
    if action == 2:
        size = 19
    elif status == 0x80:
        size = 2
    else:
        size = {0: 6 if status == INVALID else 4, 1: 23 if status == OK else 2}.get(action, 2)
    return (buffer[:size], buffer[size:]) if len(buffer) >= size else None


def hello(user):
    return struct.pack("!BHI", 0, 0, user)


def join(game):
    return struct.pack("!BI", 1, game)


def move(square):
    return bytes((2, square % 8 << 4 | square // 8))


def discs(state):
    """Black's and white's squares, from the last 16 bytes."""
    bits = f"{int.from_bytes(state[-16:]):0128b}"
    return int(bits[1::2][::-1], 2), int(bits[0::2][::-1], 2)


class Othello(Client):
    listener = "othello"
    split = staticmethod(split)

    def __init__(self, server, user=None, **how):
        super().__init__(server, **how)
        if user is not None:
            assert self.ask(hello(user)) == bytes(4)

    def ask(self, request):
        """The response, skipping any pushes."""
        self.write(request)
        return self.until(lambda message: message[0] != 0x80)

    def join(self, game):
        response = self.ask(join(game))
        assert response[0] == OK, response
        self.game, self.state = int.from_bytes(response[2:6]), response[6:]
        return self.game


def pair(server, other=None, users=(1, 2)):
    """Black and white in a new game."""
    white, black = Othello(server, users[0]), Othello(other or server, users[1])
    black.join(white.join(1))
    assert white.next() == CONNECT
    return black, white


# The shortest game: black has every disc after nine moves.
WIPE_OUT = [44, 29, 20, 45, 38, 43, 52, 37, 34]


def play(black, white, squares):
    for number, square in enumerate(squares):
        mover, other = (white, black) if number % 2 else (black, white)
        assert mover.ask(move(square))[0] == OK
        other.until(lambda message: message[:2] == GAMESTATE)


class OthelloRobot(Robot):
    listener = "othello"
    split = staticmethod(split)

    def __init__(self, swarm, shared):
        super().__init__(swarm, shared)
        self.identifier = str(self.number)
        self.is_host = shared.setdefault("host", self) is self
        self.greeted = False
        if not self.is_host:
            shared["guest"] = self

    def connected(self):
        self.greeted = False
        self.write(hello(self.number))

    def on_message(self, message):
        head = message[:2]
        assert message[0] in (OK, 0x80), message
        if head == b"\0\0":
            self.greeted = True
            if self.is_host or "game" in self.shared:
                self.write(join(self.shared.get("game", 1)))
        elif head == b"\0\1":
            self._joined(int.from_bytes(message[2:6]), message[6:])
        elif message[1] == 2:
            self.answered()
            self.heard.append(discs(message))
            self._see(message[2:])
        elif head in (WIN, LOSE, TIE):
            self.heard.append(head)
            self.done = True

    def _joined(self, game, state):
        if "game" not in self.shared:
            self.shared["game"] = game
            if (seat_request := self.shared["guest"]).greeted:
                seat_request.write(join(game))
        self._see(state)

    def _see(self, state):
        if state[0] & 0x40:
            own, other = discs(state)[:: -1 if state[0] & 0x80 else 1]
            self.move(move(self.rng.choice(board.squares(board.playable(own, other)))))

    @staticmethod
    def facts(seat, events):
        game = referee.unopened(OTHELLO)
        for event in events:
            game = referee.evolve(OTHELLO, game, event)
            if isinstance(event, DiscPlaced):
                yield game.play.discs[BLACK], game.play.discs[WHITE]
        if game.table.over:
            yield {"win": WIN, "loss": LOSE, "draw": TIE}[game.table.ending.placing(seat).result]

    @staticmethod
    def moves_by(seat, events):
        return sum(isinstance(event, DiscPlaced) and event.seat == seat for event in events)
