"""Gacrux, Otto Milvang's checker of FIDE's rules, reads our TRF and must agree with us."""

import sys
from random import Random

import pytest
from gacrux.berger import bergertables
from gacrux.pairingchecker import pairingchecker
from gacrux.tiebreakchecker import tiebreakchecker

from service.tournaments._engine import progress, round_robin
from service.tournaments._engine.events import Verdict
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.trf import write_trf
from tests.service.tournaments.playing import FOUGHT, Contest

SOME_FORFEITS = (*FOUGHT * 3, Verdict.FIRST_ABSENT, Verdict.SECOND_ABSENT)


@pytest.fixture
def ask(tmp_path, monkeypatch):
    def ask(checker, state, *arguments):
        names = {player: f"Player {player}" for player in state.entries}
        report, answer = tmp_path / "report.trf", tmp_path / "answer.txt"
        report.write_text(write_trf(state, "Open", names), newline="")
        files = ["-i", str(report), "-o", str(answer), "-f", "TRF", "-dT"]
        monkeypatch.setattr(sys, "argv", ["gacrux", *files, *arguments])
        checker().common_main()
        return [line.split() for line in answer.read_text().splitlines()[1:] if line]

    return ask


def test_a_round_robin_follows_bergers_tables():
    for players in range(4, 31, 2):
        for round, boards in bergertables(players)["pairing"].items():
            expected = tuple((board["white"], board["black"]) for board in boards.values())
            assert round_robin.draw(range(1, players + 1), round) == expected


@pytest.mark.parametrize(
    ("format", "rules"),
    [("swiss", ["-s", "-t", "PTS", "BH", "DE"]), ("round_robin", ["-p", "-t", "PTS", "SB", "DE"])],
)
def test_points_tie_breaks_and_ranks(ask, format, rules, long):
    for seed in range(1000 if long else 8):
        rng = Random(seed)
        plan = {"rounds": 5} if format == "swiss" else {}
        contest = Contest(format, rng.randint(12, 21) if plan else rng.randint(4, 9), seed, **plan)
        while not contest.play(lambda _, rng=rng: rng.choice(SOME_FORFEITS)).state.over:
            if plan and rng.random() < 0.4:
                rng.choice([contest.withdraw, contest.enter])(rng.randint(1, 23))
        numbers = {player: number for number, player in enumerate(contest.state.ranked, 1)}
        ours = {
            numbers[each.player]: [each.rank, each.points, each.tie_break]
            for each in standings_of(contest.state)
        }
        rows = ask(tiebreakchecker, contest.state, *rules)
        assert ours == {int(row[0]): [float(each) for each in row[1:4]] for row in rows}, seed


@pytest.mark.parametrize("players", [8, 15, 32])
def test_a_swiss_begins_as_the_dutch_system_does(ask, players):
    contest = Contest("swiss", players, rounds=3)
    for _ in range(2):
        rows = ask(pairingchecker, contest.state, "-p", "-m", "dutch", "-t", "w")
        expected = {tuple(int(number) for number in row if number != "0") for row in rows}
        assert {each.players for each in contest.advance().state.current} == expected
        ends = {each.running: Verdict.FIRST_WON for each in contest.state.current}
        contest.do(progress.score(contest.state, ends))
