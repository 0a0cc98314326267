"""Othello: two seats, nothing hidden, no chance."""

from engines.contract import Level, Rules
from engines.othello import _analyst, _openings, bot, rules, search, view
from engines.othello.model import DiscPlaced, PlaceDisc, State

OTHELLO = Rules(
    kind="othello",
    title="Othello",
    min_seats=2,
    max_seats=2,
    waits_for_ever=True,
    events=[DiscPlaced],
    commands=[PlaceDisc],
    initial=State(),
    on_arrival=rules.on_arrival,
    on_departure=rules.on_departure,
    decide=rules.decide,
    evolve=rules.evolve,
    turn=lambda state: state.to_move,
    turn_number=lambda state: state.turn,
    retractable=[DiscPlaced],
    colours=["white", "black"],
    view=view.view,
    reveal=view.reveal,
    describe=view.describe,
    legal=view.legal,
    bot=bot.choose,
    levels={
        1: Level(bot.choose_greedily),
        2: Level(bot.choose),
        3: Level(search.choose, in_time=search.choose_in_time),
    },
    analyst=_analyst.ANALYST,
    openings=_openings.OPENINGS,
)
