"""The checker that the manual gives players, and games to try it on."""

from engines import referee, takebacks
from engines._codec import to_json
from engines.values import Audience, TakeBack
from tests.engines.playing import Match
from tests.harness.servers import ROOT

CHECKER = (ROOT / "docs" / "check_dice.py").read_text()


def against_the_computer(rules, **how):
    match = Match(rules, 1, **how)
    match.sit(bot=True)
    return match


def play_with_takebacks(match, steps):
    for _ in range(steps):
        if takebacks.may_take_back(match.game, 0) and match.rng.random() < 0.15:
            match.play(0, TakeBack())
        elif not match.table.over:
            match.step(bots={1})


def as_the_api_answers(match):
    """Gives a game in memory and its events, as they are shown once it is over."""
    told = [referee.reveal(match.rules, event, Audience.HINDSIGHT) for event in match.events]
    events = [
        {"version": version, "type": event.tag, "data": to_json(event)}
        for version, event in enumerate(told, 1)
    ]
    game = {"kind": match.rules.kind, "fairness": to_json(told[0].fairness)}
    return game, events


def run_checker(match, tamper=lambda pages: None):
    """On a game in memory. Raises SystemExit if it finds fault."""
    game, events = as_the_api_answers(match)
    tamper({**game, "events": events})
    script = {"__name__": "checker"}
    exec(CHECKER, script)
    script["get"] = {"": game, "/events?after=0": {"events": events, "next": None}}.get
    script["check"]("")
