import re
import shutil
import subprocess

import pytest

from adapters.backgammon import text
from engines.backgammon import BACKGAMMON
from engines.backgammon.model import (
    BLACK,
    WHITE,
    MoveCheckers,
    Moved,
    Options,
    RejectMove,
    SetWon,
    Throw,
)
from engines.values import Audience
from tests.engines.backgammon.positions import match_at, position, take_turn
from tests.engines.playing import Match

NAMES = {WHITE: "ann", BLACK: "bob"}
GNUBG = shutil.which("gnubg") or shutil.which("gnubg", path="/usr/games")


def test_the_drawing():
    match = match_at(position({25: 1, 13: 2, 6: 7}, other={24: 2, 1: 1}))
    match.rng.dice += [3, 1]
    match.play(WHITE, Throw())
    assert text.draw(match.view(Audience.WATCHER), NAMES).splitlines() == [
        "| 13 14 15 16 17 18 | 19 20 21 22 23 24 |",
        "|  O                |                 X |",
        "|  O                |                   |",
        *["|                   |                   |"] * 4,
        "|                   |  7                |",
        "|                   |  O                |",
        "|                   |  O                |",
        "|                   |  O              X |",
        "|                   |  O              X |",
        "| 12 11 10  9  8  7 |  6  5  4  3  2  1 |",
        "",
        "O white  ann: 0 of 5, bar 1, off 5, pips 93, to play 3-1",
        "X black  bob: 0 of 5, bar 0, off 12, pips 49",
    ]


def test_a_lobby_can_be_drawn():
    assert "(empty seat)" in text.draw(Match(BACKGAMMON, 1).view(WHITE), {WHITE: "ann"})


def test_the_match_file_leaves_out_a_move_that_was_taken_back():
    match = match_at()
    take_turn(match, (3, 1), "24/20")
    match.play(BLACK, RejectMove())
    match.play(WHITE, MoveCheckers(((8, 5), (6, 5))))
    take_turn(match, (6, 1), "13/7 8/7")
    assert text.match_file(match.events, NAMES).splitlines() == [
        " 5 point match",
        "",
        " Game 1",
        " ann : 0                               bob : 0",
        "  1) 31: 8/5 6/5                       61: 13/7 8/7",
    ]


def through_gnubg(match, names, folder):
    """The match as GNU Backgammon saves it after importing our file."""
    if GNUBG is None:
        pytest.skip("GNU Backgammon (gnubg) is not installed")
    (folder / "ours.mat").write_text(text.match_file(match.events, names))
    done = subprocess.run(
        [GNUBG, "--tty", "--quiet", "--no-rc"],
        input="import mat ours.mat\nsave match theirs.sgf\n",
        cwd=folder,
        env={"HOME": str(folder), "LANG": "C.UTF-8"},
        capture_output=True,
        text=True,
    )
    assert not re.search("warning|invalid|illegal|unrecogni", done.stdout + done.stderr, re.I)
    return (folder / "theirs.sgf").read_text()


def check_import(match, saved):
    colours = {WHITE: "W", BLACK: "B"}
    moves = [event for event in match.events if isinstance(event, Moved)]
    assert [
        (colour, sorted(map(int, dice)), len(steps) // 2)
        for colour, dice, steps in re.findall(r";([WB])\[(\d\d)([a-z]*)\]", saved)
    ] == [(colours[move.seat], sorted(move.dice), len(move.steps)) for move in moves]
    won = [f"{colours[e.seat]}+{e.points}" for e in match.events if isinstance(e, SetWon)]
    assert re.findall(r"RE\[(\w\+\d)\]", saved) == won


@pytest.mark.parametrize("seed", range(3))
def test_gnu_backgammon_imports_a_match(seed, tmp_path):
    match = Match(BACKGAMMON, options=Options(5), seed=seed)
    match.play_out({WHITE, BLACK})
    saved = through_gnubg(match, NAMES, tmp_path)
    check_import(match, saved)
    assert "PW[ann]PB[bob]" in saved


@pytest.mark.parametrize("steps", [0, 9])
def test_gnu_backgammon_imports_a_forfeited_match_with_awkward_names(steps, tmp_path):
    match = Match(BACKGAMMON, options=Options(9))
    while not any(match.game.play.score):
        match.step({WHITE, BLACK})
    for _ in range(steps):
        match.step()
    match.leave(WHITE)
    saved = through_gnubg(
        match, {WHITE: "#Zoë: 3, the 2nd".ljust(32, "x"), BLACK: "Game 1"}, tmp_path
    )
    check_import(match, saved)
    assert re.search(r"PW\[_Zoë_ 3_ the 2ndx+\]PB\[Game 1\]", saved)
