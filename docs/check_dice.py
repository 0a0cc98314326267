"""Checks a game's dice and shuffles against its seed: check_dice.py GAME_URL [COMMITMENT]."""

import hashlib
import hmac
import itertools
import json
import sys
from urllib.request import urlopen

RUMMY_DECK = [rank + suit for suit in "CDHS" for rank in "A23456789TJQK"]
LETTERS = [10, 11, 12, 13, 14, 20, 21, 30, 31, 40, 41, 50, 51, 60, 70, 80]


class Draw:
    def __init__(self, seed, name):
        self.seed, self.name, self.counter = seed, name, itertools.count()

    def below(self, n):
        message = f"{self.name}:{next(self.counter)}".encode()
        return int(hmac.new(self.seed, message, "sha256").hexdigest(), 16) % n

    def choice(self, items):
        return items[self.below(len(items))]

    def shuffle(self, items):
        left = list(items)
        return [left.pop(self.below(len(left))) for _ in items]


# Each game yields, for every draw: the event, what it holds, and what the seed gives.


def backgammon(seed, events):
    stand = []
    for event in events:
        kind, data = event["type"], event["data"]
        if kind == "taken_back":
            stand = [e for e in stand if e["version"] < event["version"] - data["events"]]
        elif kind == "match_set":
            cube = data["cube"]
        elif kind in ("set_began", "dice_thrown"):
            stand.append(event)
            number = sum(e["type"] == kind for e in stand)
            if kind == "dice_thrown":
                cup, opening = Draw(seed, f"throw {number}"), stand[-2]["type"] == "set_began"
                dice = [1 + cup.below(6), 1 + cup.below(6)]
                while opening and dice[0] == dice[1]:
                    dice = [1 + cup.below(6), 1 + cup.below(6)]
                yield event, data["dice"], dice
            elif cube or number == 1:
                yield event, data["first"], Draw(seed, f"first {number}").choice([0, 1])


def rummy(seed, events):
    deals, pile, piles = 0, [], {}
    for event in events:
        kind, data = event["type"], event["data"]
        if kind == "dealt":
            deals, pile = deals + 1, [data["upcard"]]
            if deals == 1:
                yield event, data["first"], Draw(seed, "first").choice(event["seats"])
            deck = [card for hand in data["hands"] for card in hand["cards"]] + pile + data["stock"]
            yield event, deck, Draw(seed, f"deal {deals}").shuffle(RUMMY_DECK)
        elif kind == "took":
            pile = pile[len(data["cards"]) :]
        elif kind == "discarded":
            pile = [data["card"], *pile]
        elif kind == "taken_back":
            pile = piles[event["version"] - data["events"] - 1]
        if data.get("new_stock"):
            yield event, data["new_stock"], Draw(seed, f"restock {deals}").shuffle(pile[1:])
            pile = pile[:1]
        piles[event["version"]] = pile


def loveletter(seed, events):
    deals = 0
    for event in events:
        kind, data = event["type"], event["data"]
        if kind == "target_asked":
            yield event, data["seat"], Draw(seed, "asked").choice(event["seats"])
        elif kind == "round_began":
            deals += 1
            if deals == 1:
                yield event, data["seats"][0], Draw(seed, "first").choice(event["seats"])
            deck = [data["aside"], *data["face_up"], *data["deck"]]
            yield event, deck, Draw(seed, f"deal {deals}").shuffle(LETTERS)


def mastermind(seed, events):
    for event in events:
        if event["type"] == "code_set":
            pegs, options = Draw(seed, "code"), event["data"]["options"]
            code = [pegs.below(options["colours"]) for _ in range(options["length"])]
            yield event, event["data"]["code"], code


GAMES = {game.__name__: game for game in (backgammon, rummy, loveletter, mastermind)}


def get(url):
    with urlopen(url) as answer:
        return json.load(answer)


def events_of(url):
    """Each with the seats that were taken at the time."""
    after, seats = 0, set()
    while after is not None:
        page = get(f"{url}/events?after={after}")
        for event in page["events"]:
            if event["type"] in ("seated", "unseated"):
                seats ^= {event["data"]["seat"]}
            yield {**event, "seats": sorted(seats)}
        after = page["next"]


def check(url, noted=None):
    game = get(url)
    fairness = game["fairness"]
    if not fairness or not fairness["seed"]:
        sys.exit("This game has no seed, or is not over yet.")
    seed = bytes.fromhex(fairness["seed"])
    if hashlib.sha256(seed).hexdigest() != (noted or fairness["commitment"]):
        sys.exit("The seed does not match the commitment.")
    draws = list(GAMES[game["kind"]](seed, events_of(url)))
    for event, stored, derived in draws:
        if stored != derived:
            sys.exit(f"Event {event['version']} has {stored}, but the seed gives {derived}.")
    print(f"All {len(draws)} draws follow from the seed.")


if __name__ == "__main__":
    check(*sys.argv[1:])
