import json
import re
from functools import reduce

from engines import referee
from engines.backgammon import BACKGAMMON, board
from engines.backgammon.model import DiceThrown, Moved, facing
from engines.table import Finished
from tests.clients.base import Client
from tests.clients.swarm import Robot

START = "white 24(2) 13(5) 8(3) 6(5) bar(0) off(0); black 24(2) 13(5) 8(3) 6(5) bar(0) off(0)"
PLACES = {"bar": 25, "off": 0} | {str(point): point for point in range(1, 25)}


def split(buffer):
    text, brace, rest = buffer.partition(b"}")
    if not brace:
        return None
    return (text[:6].decode(), json.loads(text[6:].rstrip(b",\n") + b"}")), rest


def message(header, **fields):
    return f"{header}\r\n\r\n{json.dumps(fields)}".encode()


class Backgammon(Client):
    listener = "backgammon"
    split = staticmethod(split)

    def __init__(self, server, name=None, *, original=False, **how):
        super().__init__(server, **how)
        self.original = original
        if name:
            assert self.ask("CLOGIN", userid=name) == ("SLRSPS", {"result": "success"})

    def send(self, header, **fields):
        lines = "".join(f'\n\t"{key}": "{value}",' for key, value in fields.items())
        original = f"{header}\n\r\n{{{lines}\n}}".encode()
        self.write(original if self.original else message(header, **fields))

    def ask(self, header, **fields):
        self.send(header, **fields)
        return self.next()

    def request(self, kind):
        header, fields = self.ask("CREQST", type=kind)
        assert (header, fields.pop("type")) == ("SREQRP", kind)
        return fields


def pair(server, other=None, names=("ann", "bob"), **how):
    """White and black in a new match. On rigged chance, white starts."""
    white, black = Backgammon(server, names[0], **how), Backgammon(other or server, names[1], **how)
    assert white.request("play") == {"result": "fail"}
    assert black.request("play")["result"] == white.next()[1]["result"] == "success"
    return white, black


class BackgammonRobot(Robot):
    listener = "backgammon"
    split = staticmethod(split)

    def connected(self):
        self.throwing = self.repeated = False
        self.write(message("CLOGIN", userid=self.identifier))

    def on_message(self, found):
        header, fields = found
        assert header not in ("SVRNOK", "SRJCTM") or fields["reason"] == "The game is over.", found
        if header == "SLRSPS":
            succeeded = fields["result"] == "success"
            self.write(message("CREQST", type="play")) if succeeded else self.swarm.drop(self)
        elif header == "SVPING":
            self.write(message("CLPONG"))
        elif header == "SREQRP" and fields["result"] == "success":
            self._sit_down(fields)
        elif header == "STDICE":
            self._see_dice((int(fields["dice1"]), int(fields["dice2"])))
        elif header == "SMOVEC":
            self._see_move(fields["move"])
        elif header in ("SGMOVR", "STEARD"):
            self.heard.append(fields.get("winner") == self.identifier)
            self.done = True

    def _sit_down(self, fields):
        sides = []
        for text in fields.get("boardstate", START).split(";"):
            counts = {PLACES[p]: int(n) for p, n in re.findall(r"(\w+)\((\d+)\)", text)}
            sides.append(tuple(counts.get(place, 0) for place in range(26)))
        self.position = board.Position(*sides[:: 1 if fields["color"] == "white" else -1])
        self.repeated = fields.get("player_turn") == self.identifier
        if fields["turn"] == "1":
            self._throw()

    def _see_dice(self, dice):
        self.repeated = False
        if not self.throwing:
            return
        self.throwing = False
        self.answered()
        if (fact := (self.position, dice)) not in self.heard[-1:]:
            self.heard.append(fact)
        self.position, steps = self._any_play(dice)
        text = " ".join(f"{origin}/{to}" for origin, to, _ in steps)
        self.move(message("CMOVEC", move=text), answered=False)

    def _any_play(self, dice):
        position, steps = self.position, []
        for die in board.dice_orders(dice)[0]:
            if not (options := list(board.steps_with(position, die))):
                return next(iter(board.legal_plays(self.position, dice).items()))
            steps.append(self.rng.choice(options[:2]))
            position = board.after(position, steps[-1])
        return position, steps

    def _see_move(self, text):
        hops = re.findall(r"(\w+)/(\w+)(\*?)", text)
        steps = [board.Step(PLACES[origin], PLACES[to], bool(hit)) for origin, to, hit in hops]
        if not self.repeated:
            other, own = reduce(board.after, steps, board.Position(*self.position[::-1]))
            self.position = board.Position(own, other)
            self.heard.append(self.position)
        if self.position.other[board.OFF] < board.CHECKERS:
            self._throw()

    def _throw(self):
        self.throwing = True
        self.move(message("CTDICE"))

    @staticmethod
    def facts(seat, events):
        game = referee.unopened(BACKGAMMON)
        for event in events:
            game = referee.evolve(BACKGAMMON, game, event)
            position = facing(game.play.sides, seat)
            if isinstance(event, DiceThrown) and event.seat == seat:
                yield position, event.dice
            elif isinstance(event, Moved) and event.seat != seat:
                yield position
            elif isinstance(event, Finished):
                yield event.winners == (seat,)

    @staticmethod
    def moves_by(seat, events):
        return sum(isinstance(event, DiceThrown | Moved) and event.seat == seat for event in events)
