"""How a result changes ratings: Weng and Lin's Bradley-Terry update, averaged over opponents.

Stored ratings must equal rebuilt ones, so any change here needs a migration that re-rates.
"""

from collections.abc import Sequence
from math import exp, fsum, sqrt
from typing import NamedTuple

GAMES_TO_ESTABLISH = 5
"""With fewer rated games, a rating is provisional."""

_BETA = 25.0 / 6
"""It says how far one game's play strays from a player's skill."""
_TAU = 25.0 / 300
"""It says how far skill drifts between games."""
_DRIFT, _NOISE = _TAU * _TAU, 2 * _BETA * _BETA
_PARTS = 1e9
"""Nine decimals are kept. Scaling by this is five times as quick as `round(x, 9)`."""
_FIRST_DISPLAY, _THOUSANDTHS_A_POINT = 1500, 40


class Skill(NamedTuple):
    mu: float = 25.0
    sigma: float = 25.0 / 3

    @property
    def rating(self) -> float:
        """Returns a cautious estimate, which starts at 0."""
        return round((self.mu - 3 * self.sigma) * _PARTS) / _PARTS


def display(rating: float) -> int:
    """Returns a rating for people to read.

    Ratings that the API gives as equal are equal here too.
    """
    thousandths = round(round(rating, 3) * 1000)
    return _FIRST_DISPLAY + (thousandths + _THOUSANDTHS_A_POINT // 2) // _THOUSANDTHS_A_POINT


def display_in_sql(rating: str) -> str:
    """Gives `display` as SQL for both databases, whose division rounds down only above zero."""
    lift, thousandths = 1_000_000, f"CAST(round({rating} * 1000) AS integer)"
    lifted = lift * _THOUSANDTHS_A_POINT + _THOUSANDTHS_A_POINT // 2
    return f"({thousandths} + {lifted}) / {_THOUSANDTHS_A_POINT} - {lift - _FIRST_DISPLAY}"


def least_rating(displayed: int) -> float:
    """Returns where the ratings that are displayed so begin."""
    return ((displayed - _FIRST_DISPLAY - 0.5) * _THOUSANDTHS_A_POINT - 0.5) / 1000


def rate(
    skills: Sequence[Skill], ranks: Sequence[int], winners: Sequence[int] | None = None
) -> list[Skill]:
    """Each player has beaten those placed below, and drawn with those who share their place.

    `winners` are indexes, by default that of a sole first place. Drift can outweigh a win over a
    much weaker player, and that winner then loses neither skill nor certainty.
    """
    rated = _duel(skills, ranks) if len(skills) == 2 else _free_for_all(skills, ranks)
    if winners is None:
        winners = [ranks.index(min(ranks))] if ranks.count(min(ranks)) == 1 else []
    for index in winners:
        (mu, sigma), (new_mu, new_sigma) = skills[index], rated[index]
        if new_mu - 3 * new_sigma < mu - 3 * sigma:
            rated[index] = Skill(max(mu, new_mu), min(sigma, new_sigma))
    return rated


def _free_for_all(skills: Sequence[Skill], ranks: Sequence[int]) -> list[Skill]:
    rated = []
    for own, skill in enumerate(skills):
        others = [other for other in range(len(skills)) if other != own]
        games = [_game(skill, skills[other], ranks[other] - ranks[own]) for other in others]
        gain, certainty = (fsum(each) / len(games) for each in zip(*games, strict=True))
        rated.append(_after(skill, gain, certainty))
    return rated


def _duel(skills: Sequence[Skill], ranks: Sequence[int]) -> list[Skill]:
    """It is the same with nothing to average, in half the time."""
    (one, other), lead = skills, ranks[1] - ranks[0]
    return [_after(one, *_game(one, other, lead)), _after(other, *_game(other, one, -lead))]


def _game(own: Skill, opponent: Skill, lead: int) -> tuple[float, float]:
    """Returns what `own` gains in `mu`, and the share of its variance that it sheds."""
    (mu, sigma), (their_mu, their_sigma) = own, opponent
    variance = sigma * sigma + _DRIFT
    spread = sqrt(variance + (their_sigma * their_sigma + _DRIFT) + _NOISE)
    expected = 1 / (1 + exp((their_mu - mu) / spread))
    score = 1.0 if lead > 0 else 0.0 if lead else 0.5
    certainty = (sqrt(variance) / spread) ** 3 * expected * (1 - expected)
    return variance / spread * (score - expected), certainty


def _after(skill: Skill, gain: float, certainty: float) -> Skill:
    mu, sigma = skill
    sigma = sqrt((sigma * sigma + _DRIFT) * (1 - certainty))
    # Rounded, so that the last bit of another machine's exp() does not show in `verify`.
    return Skill(round((mu + gain) * _PARTS) / _PARTS, round(sigma * _PARTS) / _PARTS)
