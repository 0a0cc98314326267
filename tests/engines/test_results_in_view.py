"""A seat's view keeps what the next deal or move would wipe from the table unread."""

from engines.backgammon.model import BLACK, WHITE, Answer, Double, Drop, SetResult, Take
from engines.loveletter import LOVE_LETTER
from engines.loveletter.cards import HIDDEN, role
from engines.loveletter.model import Options, Peek, PlayCard, RoundWon, Showdown
from engines.referee import evolve, unopened
from engines.rummy import RUMMY
from engines.rummy.cards import HIDDEN as FACE_DOWN
from engines.rummy.model import RoundScored
from engines.values import Audience
from tests.engines.backgammon.positions import match_at, take_turn
from tests.engines.loveletter.games import dealt
from tests.engines.playing import Match
from tests.harness.chance import Rigged

NAMES = dict(enumerate(["Ann", "Bob", "Cy"]))


def as_watched(match):
    """Yields each event, with a watcher's view after it."""
    game = unopened(match.rules)
    for event in match.events:
        game = evolve(match.rules, game, event)
        yield event, match.rules.view(game, Audience.WATCHER)


def test_an_answer_lasts_until_a_move_and_a_result_until_both_have_moved():
    match = match_at(cube=True)
    take_turn(match, (3, 1), "8/5 6/5")
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    assert match.view(BLACK).answer == Answer(WHITE, "took")
    take_turn(match, (3, 1), "8/5 6/5")
    assert match.view(BLACK).answer is None
    match.play(WHITE, Double())
    match.play(BLACK, Drop())
    for _ in range(2):
        assert match.view(BLACK).last_result == SetResult(WHITE, 2, 2, Answer(BLACK, "dropped"))
        take_turn(match, (3, 1), "8/5 6/5")
    assert match.view(BLACK).last_result is None


def test_only_its_player_keeps_what_a_priest_saw_after_the_card_has_gone():
    match = dealt((20, 10), 40, 30, then=[11, 12])
    match.play(0, PlayCard(20, (1,)))
    match.play(1, PlayCard(40))
    assert (match.view(0).seen, match.view(0).players[1].glimpse) == ((Peek(0, 1, 40),), HIDDEN)
    assert not any(match.view(viewer).seen for viewer in (1, 2, Audience.WATCHER))


def test_a_round_of_love_letter_ends_with_the_cards_that_its_events_show_and_no_others():
    ties = 0
    for seed in range(24, 30):
        match, shown = Match(LOVE_LETTER, options=Options("printed"), rng=Rigged(seed=seed)), {}
        match.play_out()
        for event, view in as_watched(match):
            if isinstance(event, Showdown):
                shown = {each.seat: each.card for each in event.holdings}
                tie = "tie" in LOVE_LETTER.describe(event, NAMES)
            elif isinstance(event, RoundWon):
                contenders = {each.seat: each for each in view.last_result.showdown}
                assert {seat: each.card for seat, each in contenders.items()} == shown
                ranks = [(role(each.card), each.discarded) for each in contenders.values()]
                if shown:
                    assert max(ranks) == (role(event.card), contenders[event.seat].discarded)
                    assert tie == ([rank for rank, _ in ranks].count(role(event.card)) > 1)
                    ties += tie
                shown = shown or {event.seat: event.card}
            elif event != match.table.ending:
                shown = {}
            assert {p.seat: card for p in view.players for card in p.hand if card} == shown
    assert ties


def test_rummy_shows_hands_between_a_score_and_the_next_deal_and_says_why_the_round_ended():
    reasons = set()
    for bots in ((), (0, 1)):
        match = Match(RUMMY, 2)
        while len(match.game.play.sheet) < 2:
            seat = match.game.play.to_move or 0
            if bots:
                match.step(bots)
            else:
                legal = RUMMY.legal(match.view(seat))
                match.play(seat, legal[-1] if match.game.play.drawn else legal[0])
        for event, view in as_watched(match):
            hands = [player.hand for player in view.players]
            if isinstance(event, RoundScored):
                assert hands == [tally.left_in_hand for tally in event.tallies]
                reasons.add(RUMMY.describe(event, NAMES).split(":")[0].split(" ", 5)[-1])
            else:
                assert {card for hand in hands for card in hand} <= {FACE_DOWN}
    assert reasons == {"has no cards left", "stock has run out for good"}
