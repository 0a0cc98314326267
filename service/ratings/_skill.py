"""How a result changes ratings: Weng and Lin's Bradley-Terry update, averaged over opponents.

Stored ratings must equal rebuilt ones, so any change here needs a migration that re-rates.
"""

from collections.abc import Sequence
from math import exp, fsum, sqrt
from typing import NamedTuple

GAMES_TO_ESTABLISH = 5
"""With fewer rated games, a rating is provisional."""

_BETA = 25.0 / 6
"""How far one game's play strays from a player's skill."""
_TAU = 25.0 / 300
"""How far skill drifts between games."""
_FIRST_DISPLAY, _THOUSANDTHS_A_POINT = 1500, 40


class Skill(NamedTuple):
    mu: float = 25.0
    sigma: float = 25.0 / 3

    @property
    def rating(self) -> float:
        """A cautious estimate, which starts at 0."""
        return round(self.mu - 3 * self.sigma, 9)


def display(rating: float) -> int:
    """A rating for people to read. Ratings that the API gives as equal are equal here too."""
    thousandths = round(round(rating, 3) * 1000)
    return _FIRST_DISPLAY + (thousandths + _THOUSANDTHS_A_POINT // 2) // _THOUSANDTHS_A_POINT


def least_rating(displayed: int) -> float:
    """Where the ratings that are displayed so begin."""
    return ((displayed - _FIRST_DISPLAY - 0.5) * _THOUSANDTHS_A_POINT - 0.5) / 1000


def rate(skills: Sequence[Skill], ranks: Sequence[int]) -> list[Skill]:
    """Each player has beaten those placed below, and drawn with those who share their place."""
    variances = [skill.sigma * skill.sigma + _TAU * _TAU for skill in skills]
    rated = []
    for own, (skill, variance) in enumerate(zip(skills, variances, strict=True)):
        gains, certainties = [], []
        for other, opponent in enumerate(skills):
            if other != own:
                spread = sqrt(variance + variances[other] + 2 * _BETA * _BETA)
                expected = 1 / (1 + exp((opponent.mu - skill.mu) / spread))
                score = 0.5 if ranks[own] == ranks[other] else float(ranks[own] < ranks[other])
                gains.append(variance / spread * (score - expected))
                certainties.append((sqrt(variance) / spread) ** 3 * expected * (1 - expected))
        mu = skill.mu + fsum(gains) / len(gains)
        sigma = sqrt(variance * (1 - fsum(certainties) / len(gains)))
        # Rounded, so that the last bit of another machine's exp() does not show in `verify`.
        rated.append(Skill(round(mu, 9), round(sigma, 9)))
    return rated
