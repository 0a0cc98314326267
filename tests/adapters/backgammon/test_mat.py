import re

from adapters.backgammon._mat import match_file
from engines import referee
from engines.backgammon import BACKGAMMON
from engines.backgammon.model import (
    BLACK,
    WHITE,
    Double,
    Doubled,
    Dropped,
    MoveCheckers,
    Moved,
    Options,
    RejectMove,
    SetWon,
    Take,
    Throw,
    Took,
)
from tests.engines.backgammon.positions import match_at, take_turn
from tests.engines.backgammon.recorded import recorded_matches
from tests.engines.playing import Match
from tests.harness.gnubg import gnubg

NAMES = {WHITE: "ann", BLACK: "bob"}
COLOURS = {WHITE: "W", BLACK: "B"}
CUBE_ACTIONS = {Doubled: "double", Took: "take", Dropped: "drop"}


def test_the_match_file_leaves_out_a_move_that_was_taken_back():
    match = match_at()
    take_turn(match, (3, 1), "24/20")
    match.play(BLACK, RejectMove())
    match.play(WHITE, MoveCheckers(((8, 5), (6, 5))))
    take_turn(match, (6, 1), "13/7 8/7")
    assert match_file(match.events, NAMES).splitlines() == [
        " 5 point match",
        "",
        " Game 1",
        " ann : 0                               bob : 0",
        "  1) 31: 8/5 6/5                       61: 13/7 8/7",
    ]


def through_gnubg(matches, folder, names=NAMES):
    """Each match as GNU Backgammon saves it after importing our file, and the score it shows."""
    commands = []
    for n, match in enumerate(matches):
        (folder / f"{n}.mat").write_text(match_file(match.events, names))
        commands += [f"import mat {n}.mat", f"save match {n}.sgf", "show score"]
    said = gnubg(folder, *commands)
    assert not re.search("warning|invalid|illegal|unrecogni|follow", said, re.I)
    scores = re.findall(r"The score \(after .*?\) is: .* (\d+), .* (\d+) \(match to", said)
    return [
        ((folder / f"{n}.sgf").read_text(), tuple(map(int, score)))
        for n, score in zip(range(len(matches)), scores, strict=True)
    ]


def results(saved):
    return re.findall(r"RE\[(\w\+\d+)R?\]", saved)


def check_import(match, saved):
    """Returns the results that the file has beyond the sets that were played out."""
    moves = [event for event in match.events if isinstance(event, Moved)]
    assert [
        (colour, sorted(map(int, dice)), len(steps) // 2)
        for colour, dice, steps in re.findall(r";([WB])\[(\d\d)([a-z]*)\]", saved)
    ] == [(COLOURS[move.seat], sorted(move.dice), len(move.steps)) for move in moves]
    won = [f"{COLOURS[e.seat]}+{e.points}" for e in match.events if isinstance(e, SetWon)]
    assert results(saved)[: len(won)] == won
    return results(saved)[len(won) :]


def check_whole_matches(matches, folder):
    for match, (saved, score) in zip(matches, through_gnubg(matches, folder), strict=True):
        assert not check_import(match, saved)
        assert score == match.game.play.score and "PW[ann]PB[bob]" in saved
        assert re.findall(r";([WB])\[(double|take|drop)\]", saved) == [
            (COLOURS[e.seat], CUBE_ACTIONS[type(e)])
            for e in match.events
            if type(e) in CUBE_ACTIONS
        ]


def test_gnu_backgammon_imports_the_recorded_matches(tmp_path):
    check_whole_matches([match for _, match in recorded_matches()], tmp_path)


def test_gnu_backgammon_imports_matches_of_bots_and_of_random_offers(tmp_path):
    matches = [Match(BACKGAMMON, options=Options(7, seed > 1), seed=seed) for seed in range(30)]
    for number, match in enumerate(matches):
        match.play_out({WHITE, BLACK} if number < 3 else ())
    check_whole_matches(matches, tmp_path)


def test_a_forfeit_at_any_moment_gives_the_other_player_the_match(tmp_path):
    matches = []
    for steps in range(60):
        match = Match(BACKGAMMON, options=Options(11, cube=steps % 5 > 0), seed=steps)
        for _ in range(steps // 2):
            if not match.table.over:
                match.step()
        if not match.table.over:
            match.leave(steps % 2)
            matches.append(match)
    assert len(matches) > 40
    for match, (saved, score) in zip(matches, through_gnubg(matches, tmp_path), strict=True):
        (winner,) = match.table.ending.winners
        assert {result[0] for result in check_import(match, saved)} == {COLOURS[winner]}
        assert score[winner] >= 11 and score[1 - winner] == match.game.play.score[1 - winner]


def test_a_forfeit_is_written_as_resignations_at_the_cube(tmp_path):
    match = match_at(cube=True, points=7)
    take_turn(match, (3, 1), "8/5 6/5")
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    take_turn(match, (6, 1), "13/7 8/7")
    match.play(WHITE, Double())
    match.leave(WHITE)
    assert match_file(match.events, NAMES).splitlines() == [
        "; Forfeited by ann at 0-0.",
        " 7 point match",
        "",
        " Game 1",
        " ann : 0                               bob : 0",
        "  1) 31: 8/5 6/5                        Doubles => 2",
        "  2)  Takes                            61: 13/7 8/7",
        "                                        Wins 6 points",
        "",
        " Game 2",
        " ann : 0                               bob : 6",
        "; Set Pos=-b----E-C---eE---c-e----B-/0",
        "                                        Wins 1 point and the match",
    ]
    names = {WHITE: "#Zoë: 3, the 2nd".ljust(32, "x"), BLACK: "Game 1"}
    ((saved, score),) = through_gnubg([match], tmp_path, names)
    assert (results(saved), score) == (["B+6", "B+1"], (0, 7))
    assert re.search(r"PW\[_Zoë_ 3_ the 2ndx+\]PB\[Game 1\]", saved)


def test_an_abandoned_match_has_no_result(tmp_path):
    match = match_at(cube=True)
    take_turn(match, (3, 1), "8/5 6/5")
    match.play(BLACK, Double())
    match.play(WHITE, Take())
    match.play(BLACK, Throw())
    match.accept(referee.abandon(match.game, "a test"))
    ((saved, score),) = through_gnubg([match], tmp_path)
    assert (check_import(match, saved), score) == ([], (0, 0))
    assert saved.rstrip().endswith(";B[double]\n;W[take])")
