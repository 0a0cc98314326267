"""The inbox, as a feature."""

from service.games import GAMES
from service.inbox._announcing import announce
from service.kernel import Feature, Projection

FEATURE = Feature(projections=[Projection(GAMES, appends=announce)])
