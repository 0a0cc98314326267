"""Backgammon: two seats, dice, and a match of several sets."""

from engines.backgammon import _analyst, bot, drafting, model, rules, sage, view
from engines.contract import Level, Rules

BACKGAMMON = Rules(
    kind="backgammon",
    title="Backgammon",
    min_seats=2,
    max_seats=2,
    waits_for_ever=False,
    events=view.EVENTS,
    commands=[
        model.Throw,
        model.MoveCheckers,
        model.Double,
        model.Take,
        model.Drop,
        model.OfferResignation,
        model.AcceptResignation,
        model.DeclineResignation,
    ],
    options=model.Options,
    options_of=lambda shown: {"points": shown.points, "cube": shown.cube is not None},
    initial=model.State(),
    on_open=rules.on_open,
    on_arrival=rules.on_arrival,
    on_departure=rules.on_departure,
    decide=rules.decide,
    evolve=rules.evolve,
    turn=lambda state: state.turn,
    concessions=[model.Dropped, model.ResignationAccepted],
    seeded=True,
    retractable=[model.Moved, model.Doubled, model.Took, model.Dropped, model.ResignationOffered],
    beyond_protocol=lambda state: rules.NO_WORDS_FOR_THE_CUBE if state.cube else None,
    colours=["white", "black"],
    view=view.view,
    reveal=view.reveal,
    describe=view.describe,
    legal=view.legal,
    bot=bot.choose,
    levels={
        1: Level(bot.beginner),
        2: Level(bot.club_player),
        3: Level(bot.expert, sage.missing, bot.expert_in_time),
    },
    preview=drafting.preview,
    analyst=_analyst.ANALYST,
)
