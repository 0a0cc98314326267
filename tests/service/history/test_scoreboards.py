from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import combinations
from random import Random

import pytest

from adapters._registry import HOSTED
from service.base import _wall_clock as wall_clock
from service.history._profiles import read_profile
from service.history._versus import read_versus
from service.kernel._paging import cursor_of
from service.ratings import _ladder as ladder
from service.ratings import _selection as selection
from service.ratings._rating_changes import rating_changes
from service.ratings._scoreboards import read_scoreboard, runs_at
from service.ratings._selection import Selection, read_selection
from tests.harness import commands
from tests.harness.results import add_results, finished_game, player_id, store

ESTABLISHED = Selection(provisional=False)


def board(database, kind="rummy", limit=2, chosen=None):
    entries, cursor = [], ""
    with database.reading() as connection:
        while cursor is not None:
            page = read_scoreboard(
                connection, HOSTED[kind].rules, limit, cursor, chosen or Selection()
            )
            entries, cursor = entries + page.entries, page.next
    return entries


def record_of(database, name):
    return database.read(lambda db: read_profile(db, HOSTED, player_id(db, name))).records[0]


def test_a_shared_place_keeps_the_ratings_in_order(database):
    add_results(database, "loveletter", {"a": 5, "b": 3, "c": 3, "d": 2, "e": 1})
    first, second, also_second, fourth, fifth = entries = board(database, "loveletter")
    assert [first.player, fourth.player, fifth.player] == ["a", "d", "e"]
    assert first.rating > second.rating == also_second.rating > fourth.rating > fifth.rating
    assert [entry.rank for entry in entries] == [1, 2, 2, 4, 5]


@pytest.mark.parametrize("limit", [1, 2, 3, 50])
def test_equal_ratings_share_a_rank_on_any_page(database, limit):
    add_results(database, "rummy", *({f"winner {n}": 1, f"loser {n}": 0} for n in range(4)))
    entries = board(database, limit=limit)
    assert [entry.rank for entry in entries] == [1] * 4 + [5] * 4
    assert len({entry.player for entry in entries}) == 8
    assert {(e.display, e.provisional) for e in entries} == {(1586, True), (1454, True)}


def test_a_cursor_from_before_ranks_were_shared_still_works(database):
    add_results(database, "rummy", {"a": 1, "b": 0})
    old = cursor_of([1, 3.0, 5])
    (entry,) = database.read(lambda db: read_scoreboard(db, HOSTED["rummy"].rules, 5, old)).entries
    assert (entry.rank, entry.player) == (2, "b")


@pytest.mark.parametrize("few", [1, 1000], ids=["walking", "sorting"])
def test_a_period_counts_its_own_games(database, monkeypatch, few):
    monkeypatch.setattr(selection, "_FEW", few)
    for days, name in [(400, "e"), (100, "d"), (20, "c"), (3, "b"), (0.5, "a")]:
        add_results(database, "rummy", {"regular": 1, name: 0}, days_ago=days)
        add_results(database, "mastermind", {name: int(days) + 1}, {name: 0}, days_ago=days)
    add_results(database, "mastermind", {"long": 1}, {"long": 1}, {"long": 1}, {"short": 1})

    def listed(kind, *how):
        return board(database, kind, chosen=read_selection(wall_clock.now(), *how))

    for games, period in enumerate(["day", "Week", "month", "year", "all"], 1):
        regular, *others = listed("rummy", period)
        assert (regular.games, regular.wins, regular.provisional) == (games, games, False)
        assert {entry.player for entry in others} == set("abcde"[:games])
        assert [entry.player for entry in listed("rummy", period, max(games, 2))] == (
            ["regular"] if games > 1 else []
        )
        assert listed("rummy", period, games + 1) == []
        runs = listed("mastermind", period, 2)
        assert {run.player for run in runs} == {"long", *"abcde"[:games]}
        assert [run.rank for run in runs] == list(range(1, games + 2))
    assert [run.player for run in listed("mastermind", "all", 3)] == ["long"]
    assert [entry.player for entry in listed("rummy", "day", 0, False)] == ["regular"]
    assert [entry.player for entry in listed("rummy", "day", 0, True)] == ["a"]


def test_runs_without_a_win_can_be_left_out(database):
    add_results(database, "mastermind", {"a": 0}, {"b": 7}, {"b": 0}, {"b": 0})
    assert len(board(database, "mastermind")) == 3
    (run,) = board(database, "mastermind", chosen=Selection(winners_only=True))
    assert run.wins == 1
    assert (record_of(database, "a").rank, record_of(database, "b").rank) == (None, 1)


def test_a_profile_has_the_rank_that_the_scoreboard_gives(database):
    rng, names = Random(1), [f"p{n}" for n in range(30)]
    tables = [rng.sample(names, rng.randint(2, 4)) for _ in range(40)]
    add_results(database, "rummy", *({name: rng.randint(0, 2) for name in t} for t in tables))
    points = [0, 1, 1, 9, 10, 99, 100, 999, 1000, 1001, 1010, 20_000]
    add_results(database, "mastermind", *({f"s{n % 15}": rng.choice(points)} for n in range(45)))
    for entry in board(database, limit=7):
        assert record_of(database, entry.player).rank == entry.rank
    for entry in board(database, limit=7, chosen=ESTABLISHED):
        assert record_of(database, entry.player).established_rank == entry.rank
    best = {run.player: run for run in reversed(board(database, "mastermind", limit=7))}
    for run in best.values():
        assert record_of(database, run.player).rank == (run.rank if run.wins else None)


@pytest.mark.parametrize("db", ["sqlite_db"], indirect=True)
def test_runs_that_tie_but_for_their_time_have_the_ranks_of_the_scoreboard(database):
    for number, days in enumerate([400, 30, 29.9, 29.8, 29.79, 29.789, 1, 0, 0]):
        add_results(database, "mastermind", {f"p{number}": 1_234_567}, days_ago=days)
    add_results(database, "mastermind", {"more": 1_234_568}, {"less": 1_234_566})
    ranks = [
        (run.rank, record_of(database, run.player).rank) for run in board(database, "mastermind")
    ]
    assert ranks == [(rank, rank) for rank in range(1, 12)]


@pytest.mark.parametrize("command", ["erase", "suspend"])
def test_an_erased_or_suspended_leader_holds_no_rank(database, db, command):
    add_results(database, "rummy", *[{"a": 2, "b": 1, "c": 0}] * 5)
    add_results(database, "mastermind", {"a": 9}, {"b": 5})
    (leader, *others), year = board(database), read_selection(0, str(datetime.now(UTC).year))
    commands.run(command, "a", "--db", db)
    left = [replace(entry, rank=entry.rank - 1) for entry in others]
    assert board(database) == board(database, chosen=year) == left
    with database.reading() as connection:
        theirs = read_profile(connection, HOSTED, leader.player_id).records
        second = read_profile(connection, HOSTED, others[0].player_id).records
        assert [(e.rank, e.player) for e in runs_at(connection, "mastermind", 5, 0)] == [(1, "b")]
    assert [(r.rank, r.established_rank) for r in theirs] == [(None, None)] * 2
    assert [(r.rank, r.established_rank) for r in second] == [(1, 1)] * 2
    assert [e.player for e in board(database, "mastermind", chosen=year)] == ["b"]


def test_a_month_or_year_stays_as_it_stood_at_its_end(database):
    def play(day, *games):
        days_ago = (datetime.now(UTC) - datetime.fromisoformat(f"{day}T12:00Z")) / timedelta(days=1)
        add_results(database, "rummy", *games, days_ago=days_ago)
        add_results(database, "mastermind", {"solo": 3}, days_ago=days_ago)
        return [(e.player, e.rating, e.provisional) for e in board(database)]

    def listed(period, kind="rummy", min_games=0):
        return board(database, kind, chosen=read_selection(0, period, min_games))

    november = play("2024-11-30", *[{"a": 1, "b": 0}] * 2)
    december = play("2024-12-01", *[{"b": 1, "a": 0}] * 3)
    play("2025-01-01", {"b": 1, "c": 0})
    for period, then in [("2024-11", november), ("2024-12", december), ("2024", december)]:
        assert [(e.player, e.rating, e.provisional) for e in listed(period)] == then
    tallies = [[(e.wins, e.losses) for e in listed(p)] for p in ("2024-11", "2024-12", "2024")]
    assert tallies == [[(2, 0), (0, 2)], [(3, 0), (0, 3)], [(3, 2), (2, 3)]]
    assert [e.player for e in listed("2025-1")] == ["b", "c"] and listed("2024-10") == []
    assert [len(listed("2024-12", min_games=least)) for least in (3, 4)] == [2, 0]
    scores = [listed(period, "mastermind")[0].score for period in ("2024-11", "2024", "2025")]
    assert scores == [3, 6, 9]


@pytest.mark.parametrize("db", ["sqlite_db"], indirect=True)
def test_the_best_never_loses_points_by_beating_the_worst(database):
    pairs = list(combinations("abcd", 2)) * 29
    add_results(database, "rummy", *({better: 1, worse: 0} for better, worse in pairs))
    add_results(database, "rummy", *[{"a": 1, "d": 0}] * 30)
    ratings = [point.rating for point in record_of(database, "a").rating_history]
    assert ratings == sorted(ratings)


def test_streaks_best_wins_and_changes(database):
    add_results(database, "rummy", *[{"strong": 1, "weak": 0}] * 3)
    strong = record_of(database, "strong")
    opponents = ["strong", "weak", "strong", "new"]
    won = add_results(database, "rummy", *({"me": 1, name: 0} for name in opponents))
    before = record_of(database, "me")
    drawn, _ = add_results(database, "rummy", {"me": 1, "new": 1}, {"me": 1, "weak": 0})
    mine = record_of(database, "me")
    assert (before.streak, mine.streak, mine.longest_streak) == (4, 1, 4)
    assert [win.opponent for win in mine.best_wins] == ["strong", "new", "weak"]
    assert (mine.best_wins[0].game_id, mine.best_wins[0].display) == (won[0], strong.display)
    first, fifth = (
        database.read(lambda db, g=g: rating_changes(db, g))[0] for g in (won[0], drawn)
    )
    assert (first.display - first.change, first.provisional) == (1500, True)
    assert (fifth.display - fifth.change, fifth.provisional) == (before.display, False)
    assert fifth.display == mine.rating_history[4].display


def test_versus_counts_every_finished_game_from_either_side(database):
    games = add_results(database, "othello", {"a": 1, "b": 0}, {"b": 1, "a": 1}, days_ago=2)
    games += add_results(database, "rummy", {"c": 3, "a": 2, "b": 1}, bot="c", days_ago=1)
    games += add_results(database, "rummy", {"b": 1, "a": 0})
    add_results(database, "rummy", {"a": 1, "c": 0})
    with database.reading() as connection:
        a, b = player_id(connection, "a"), player_id(connection, "b")
        ours, theirs = (
            read_versus(connection, HOSTED, a, b, limit=3),
            read_versus(connection, HOSTED, b, a),
        )
        rest = read_versus(connection, HOSTED, a, b, cursor=ours.next)
        othello = read_versus(connection, HOSTED, a, b, "Othello")
    assert (ours.wins, ours.losses, ours.draws) == (theirs.losses, theirs.wins, 1) == (2, 1, 1)
    assert [game.id for game in ours.games + rest.games] == games[::-1]
    assert (othello.wins, othello.losses, len(othello.games)) == (1, 0, 2)


@pytest.mark.parametrize("db", ["postgres_db"], indirect=True)
def test_two_servers_count_on_one_rung_without_waiting(database):
    with database.writing() as first:
        store(database, first, [finished_game(first, "rummy", {"a": 1, "b": 0})])
        with database.writing() as second:
            second.exec_driver_sql("SET LOCAL lock_timeout = '5s'")
            store(database, second, [finished_game(second, "rummy", {"c": 1, "d": 0})])
    counts = database.read(lambda connection: connection.execute(ladder.COUNTS).all())
    assert sorted(counts) == [("rummy", 1454, 2), ("rummy", 1586, 2)]
    assert record_of(database, "b").rank == 3
