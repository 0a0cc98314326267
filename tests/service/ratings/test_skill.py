from itertools import combinations

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from openskill.models import PlackettLuce

from service.ratings._skill import Skill, display, least_rating, rate

skills = st.builds(Skill, st.floats(-20, 70), st.floats(0.5, 8.5))
places = st.lists(st.integers(1, 5), min_size=2, max_size=5)


@given(skills, places)
def test_among_equals_a_better_place_gives_a_better_rating(skill, ranks):
    rated = zip(ranks, rate([skill] * len(ranks), ranks), strict=True)
    for (rank, one), (later_rank, other) in combinations(sorted(rated), 2):
        assert one == other if rank == later_rank else one.rating > other.rating


@given(st.lists(st.tuples(skills, st.integers(1, 5)), min_size=2, max_size=5), st.randoms())
def test_the_order_of_the_seats_does_not_matter(table, rng):
    def rated(seats):
        return sorted(zip(seats, rate(*zip(*seats, strict=True)), strict=True))

    assert rated(rng.sample(table, len(table))) == rated(table)


@given(st.lists(st.tuples(skills, st.integers(2, 5)), min_size=2, max_size=5))
def test_at_any_table_a_player_gains_by_moving_up(table):
    seated, ranks = zip(*table, strict=True)
    assert rate(seated, [ranks[0] - 1, *ranks[1:]])[0].rating >= rate(seated, ranks)[0].rating


@given(skills, skills)
def test_a_win_between_two_rates_as_in_openskill(winner, loser):
    model = PlackettLuce(mu=25, sigma=25 / 3, beta=25 / 6, kappa=0.0001, tau=25 / 300)
    theirs = model.rate([[model.rating(*winner)], [model.rating(*loser)]], ranks=[1, 2])
    assume(Skill(theirs[0][0].mu, theirs[0][0].sigma).rating > winner.rating + 1e-8)
    for ours, (reference,) in zip(rate([winner, loser], [1, 2]), theirs, strict=True):
        assert ours == pytest.approx((reference.mu, reference.sigma), abs=1e-9)


@given(st.lists(st.tuples(skills, st.integers(1, 3)), min_size=2, max_size=5))
@example([(Skill(45, 2), 1), (Skill(5, 2), 2)])
def test_a_win_never_lowers_a_rating_even_if_it_is_shared(table):
    seated, ranks = zip(*table, strict=True)
    winners = [index for index, rank in enumerate(ranks) if rank == 1]
    rated = rate(seated, ranks, winners)
    assert all(rated[index].rating >= seated[index].rating for index in winners)


def test_a_draw_moves_two_players_towards_each_other():
    strong, weak = rate([Skill(30, 5), Skill(20, 5)], [1, 1])
    assert 20 < weak.mu < strong.mu < 30


def test_the_displayed_rating_starts_at_1500_and_each_point_has_its_range():
    assert display(Skill().rating) == 1500
    for shown in range(1000, 3000):
        assert display(least_rating(shown) + 1e-6) == shown
        assert display(least_rating(shown) - 1e-6) == shown - 1
