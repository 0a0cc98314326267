"""What each format promises, whatever the results and whoever comes or goes."""

from itertools import combinations, groupby
from random import Random

import pytest

from engines.values import Refusal
from service.tournaments._engine import decisions, knockout, progress
from service.tournaments._engine.cards import cards_of, total
from service.tournaments._engine.events import Departure, Ending, Format, Verdict
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.state import Stage, replay
from tests.service.tournaments.playing import FOUGHT, Contest, by_seed


def colours(contest):
    """The worst imbalance and the longest run of one colour that anybody has had."""
    seats = [[ln.seat for ln in card if ln.played] for card in cards_of(contest.state).values()]
    runs = [len(list(run)) for own in seats for _, run in groupby(own)]
    return max(abs(own.count(0) - own.count(1)) for own in seats), max(runs)


def has_no_repeats(contest):
    return len(set(contest.meetings())) == len(contest.meetings())


@pytest.mark.parametrize("games", [1, 2, 3])
def test_in_a_round_robin_everyone_meets_everyone_and_colours_alternate(games):
    for players in range(2, 13):
        contest = Contest("round_robin", players, games=games).finish()
        met = [meeting for meeting in contest.meetings() if len(meeting) == 2]
        assert sorted(map(sorted, met)) == [list(p) for p in combinations(range(1, players + 1), 2)]
        assert has_no_repeats(contest)
        assert sum(contest.points().values()) == games * len(met)
        assert colours(contest)[0] == games % 2 * (1 - players % 2)


def test_a_swiss_repeats_nothing_and_balances_colours(long):
    for seed in range(2000 if long else 20):
        rng = Random(seed)
        players = rng.randrange(10, 41)
        rounds = rng.randint(3, min(9, players // 2 - 1))
        contest = Contest("swiss", players, seed, rounds=rounds).finish()
        assert (len(contest.state.rounds), contest.state.ending) == (rounds, Ending.PLAYED_OUT)
        assert has_no_repeats(contest), seed
        assert max(colours(contest)) <= 2, seed
        assert sum(contest.points().values()) == rounds * ((players + 1) // 2)


def test_a_swiss_with_as_many_rounds_as_opponents_pairs_them_all(long):
    for seed in range(400 if long else 4):
        for players in (4, 5, 6, 7, 8, 10, 13):
            rounds = players - 1 + players % 2 - seed % 2
            contest = Contest("swiss", players, seed, rounds=rounds).finish()
            assert len(contest.state.rounds) == rounds, (seed, players)
            assert has_no_repeats(contest)


def test_a_swiss_says_at_the_start_how_many_rounds_can_be_paired():
    assert Contest("swiss", 4, rounds=7).state.length == 3
    assert Contest("swiss", 9).state.length == 4


def test_a_large_swiss_pairs_equal_scores():
    contest = Contest("swiss", 301, rounds=5)
    for _ in range(4):
        scores = {p: total(card) for p, card in cards_of(contest.play().state).items()}
        pairs = [each.players for each in contest.state.current if not each.bye]
        uneven = [abs(scores[a] - scores[b]) for a, b in pairs if scores[a] != scores[b]]
        assert len(uneven) <= len(set(scores.values()))
        assert max(uneven, default=0) <= 2
    assert has_no_repeats(contest)
    assert max(colours(contest.finish())) <= 2


def test_a_knockout_gives_byes_to_the_best_seeds_and_keeps_them_apart():
    contest = Contest("knockout", 6).finish(by_seed)
    draws = [[sorted(each.players) for each in round] for round in contest.state.rounds]
    assert draws == [[[1], [4, 5], [2], [3, 6]], [[1, 4], [2, 3]], [[1, 2]]]
    assert contest.ranks() == {1: 1, 2: 2, 3: 3, 4: 3, 5: 5, 6: 5}


def test_a_knockouts_pairing_stops_once_it_is_decided_and_plays_on_until_it_is():
    decided = Contest("knockout", 2, games=5).finish(Verdict.SECOND_WON)
    assert len(decided.state.current[0].games) == 3
    level = Contest("knockout", 2, games=2).play(Verdict.FIRST_WON).play(Verdict.SECOND_WON)
    assert not level.play(Verdict.DRAWN).state.over
    assert level.play(Verdict.SECOND_WON).ranks() == {2: 1, 1: 2}
    endless = Contest("knockout", 2).finish(Verdict.DRAWN)
    assert len(endless.state.current[0].games) == 1 + knockout.MAX_EXTRA_GAMES
    assert endless.ranks() == {1: 1, 2: 2}


@pytest.mark.parametrize("format", Format)
def test_every_tournament_ends_whatever_people_do(format, long):
    for seed in range(2000 if long else 20):
        rng = Random(seed)
        rounds = {"rounds": rng.randint(1, 9)} if format is Format.SWISS else {}
        contest = Contest(format, rng.randint(2, 11), seed, games=rng.randint(1, 3), **rounds)
        for _ in range(200):
            if contest.advance().state.over:
                break
            meddle(contest, rng)
            contest.play(lambda _, rng=rng: rng.choice([*FOUGHT, *Verdict]))
        state = contest.state
        assert state.stage is Stage.FINISHED, seed
        assert replay(contest.events) == state
        assert format is Format.KNOCKOUT or has_no_repeats(contest), seed
        for round in state.rounds:
            players = [player for pairing in round for player in pairing.players]
            assert len(players) == len(set(players))
        assert [standing.player for standing in standings_of(state)].count(1) <= 1


def meddle(contest, rng):
    state, player = contest.state, rng.randint(1, 13)
    games = [game for pairing in state.pairings() for game in pairing.games]
    match rng.randrange(8):
        case 0:
            contest.withdraw(player, rng.choice(list(Departure)))
        case 1:
            contest.enter(player)
        case 2:
            place = rng.randint(0, len(state.rounds)), rng.randint(0, 4)
            contest.do(decisions.set_result(state, *place, rng.choice(list(Verdict))))
        case 3:
            contest.do(progress.score(state, {rng.choice(games): Verdict.VOID}))


@pytest.mark.parametrize("format", Format)
def test_it_ends_when_everyone_withdraws_and_a_game_under_way_still_counts(format):
    contest = Contest(format, 4).advance()
    pairing = contest.state.current[0]
    for player in range(1, 5):
        contest.withdraw(player)
    assert contest.advance().state.ending is Ending.TOO_FEW
    contest.do(progress.score(contest.state, {pairing.running: Verdict.SECOND_WON}))
    assert contest.points()[pairing.players[1]] == 1


def test_two_missed_rounds_withdraw_a_player_who_may_come_back_with_a_clean_slate():
    def without_3(pairing):
        absent = (Verdict.FIRST_ABSENT, Verdict.SECOND_ABSENT)
        return absent[pairing.players.index(3)] if 3 in pairing.players else Verdict.DRAWN

    contest = Contest("swiss", 16, rounds=7)
    assert contest.play(without_3).state.is_active(3)
    assert contest.play(without_3).state.entries[3].left is Departure.ABSENT
    assert all(3 not in pairing.players for pairing in contest.state.current)
    contest.enter(3)
    assert contest.play(without_3).play(without_3).state.is_active(3)


def test_two_missed_games_concede_a_long_pairing():
    contest = Contest("round_robin", 2, games=10).finish(Verdict.FIRST_ABSENT)
    assert (len(contest.state.current[0].games), contest.points()) == (2, {2: 10, 1: 0})


def test_leaving_and_coming_back_earns_no_second_bye():
    contest = Contest("swiss", 7, rounds=5).advance()
    assert contest.state.current[-1].players == (7,)
    contest.withdraw(7)
    contest.play(by_seed).play(by_seed).enter(7)
    assert contest.finish(by_seed).meetings().count({7}) == 1
    assert len(contest.state.rounds) == 5


def test_who_may_enter():
    swiss = Contest("swiss", 4, rounds=2).advance()
    swiss.withdraw(2, Departure.REMOVED)
    assert "removed" in swiss.enter(2).reason
    assert swiss.enter(1) == []
    swiss.enter(5)
    assert "last round" in swiss.play().enter(6).reason
    assert any(5 in pairing.players for pairing in swiss.state.current)
    assert "only a Swiss" in Contest("knockout", 4).enter(5).reason
    assert len(Contest("round_robin", 101).state.seeds) == 100
    assert Contest("swiss", 1).state.stage is Stage.OPEN


def test_a_withdrawn_player_forfeits_the_rest_of_a_round_robin():
    contest = Contest("round_robin", 4).play(by_seed)
    contest.withdraw(1)
    assert contest.finish(by_seed).points() == {1: 2, 2: 2, 3: 2, 4: 0}


def test_an_annulled_game_counts_for_nobody_until_it_is_restored():
    contest = Contest("round_robin", 2).finish(Verdict.FIRST_WON)
    contest.do(progress.score(contest.state, {1: Verdict.VOID}))
    assert (contest.points(), contest.ranks()) == ({1: 0, 2: 0}, {1: 1, 2: 1})
    assert contest.do(progress.score(contest.state, {1: Verdict.VOID})) == []
    contest.do(progress.score(contest.state, {1: Verdict.FIRST_WON}))
    assert contest.points() == {1: 1, 2: 0}


def test_a_set_result_ends_a_pairing_and_outweighs_its_game():
    contest = Contest("knockout", 4).advance()
    assert isinstance(decisions.set_result(contest.state, 1, 1, Verdict.DRAWN), Refusal)
    contest.do(decisions.set_result(contest.state, 1, 1, Verdict.SECOND_WON))
    contest.do(progress.score(contest.state, {1: Verdict.FIRST_WON}))
    assert sorted(contest.play(by_seed).state.current[0].players) == [2, 4]
    assert isinstance(decisions.set_result(contest.state, 1, 1, Verdict.FIRST_WON), Refusal)
