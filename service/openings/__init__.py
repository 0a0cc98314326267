"""The opening explorer: what was played in each early position, and how those games ended."""

from service.openings._exploring import Exploration, explore

__all__ = ["Exploration", "explore"]
