"""How well the computer plays."""

from engines.backgammon import BACKGAMMON
from engines.loveletter import LOVE_LETTER
from engines.mastermind import MASTERMIND
from engines.othello import OTHELLO
from engines.rummy import RUMMY
from tests.engines.playing import Match, bot_win_rate

CONTESTS = [(OTHELLO, 100, 70), (RUMMY, 100, 70), (LOVE_LETTER, 1000, 60), (BACKGAMMON, 100, 70)]


def strength(bench):
    """Seeded two-player games against a random player, from both seats in turn."""
    for rules, games, least in CONTESTS:
        bench.judge(f"{rules.title}, % of {games}", 100 * bot_win_rate(rules, games), least=least)
    endings = [Match(MASTERMIND, seed=seed).play_out({0}) for seed in range(1000)]
    guesses = sum(ending.effort.attempts for ending in endings) / len(endings)
    bench.judge("Mastermind, guesses in 1,000 games of 4 pegs and 6 colours", guesses, most=4.99)
