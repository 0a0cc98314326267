from adapters.mastermind import _text as text
from engines.mastermind import MASTERMIND
from engines.mastermind.model import PLAYER, Guess
from engines.values import Audience
from tests.engines.playing import Match
from tests.harness.chance import Rigged


def test_the_drawing_shows_the_code_only_at_the_end():
    match = Match(MASTERMIND, rng=Rigged(numbers=[0, 1, 2, 3]))
    match.play(PLAYER, Guess((5, 5, 5, 5)))
    match.play(PLAYER, Guess((0, 2, 1, 5)))
    assert text.draw(match.view(Audience.WATCHER), {}).splitlines() == [
        "4 pegs, 6 colours, 12 attempts",
        "",
        "   1  6 6 6 6",
        "   2  1 3 2 6  Xoo",
        "code  ? ? ? ?",
        "",
        "X in place, o misplaced",
    ]
    match.play(PLAYER, Guess((0, 1, 2, 3)))
    assert "code  1 2 3 4" in text.draw(match.view(Audience.WATCHER), {})
