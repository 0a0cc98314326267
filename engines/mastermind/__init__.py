"""Mastermind: one seat against a hidden code."""

from attrs import asdict

from engines.contract import Rules
from engines.mastermind import _analyst, bot, rules, view
from engines.mastermind.model import CodeSet, Guess, Guessed, Options, State

MASTERMIND = Rules(
    kind="mastermind",
    title="Mastermind",
    min_seats=1,
    max_seats=1,
    waits_for_ever=True,
    events=[CodeSet, Guessed],
    commands=[Guess],
    options=Options,
    options_of=lambda shown: asdict(shown.options),
    initial=State(),
    on_open=rules.on_open,
    on_arrival=rules.on_arrival,
    on_departure=rules.on_departure,
    decide=rules.decide,
    evolve=rules.evolve,
    seeded=True,
    view=view.view,
    reveal=view.reveal,
    describe=view.describe,
    legal=view.legal,
    bot=bot.choose,
    hint=bot.hint,
    analyst=_analyst.ANALYST,
)
