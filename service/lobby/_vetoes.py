"""Who may not be seated with whom: by a challenge's names, by a block, or by rating."""

from collections.abc import Collection, Mapping, Sequence
from typing import Self

from attrs import astuple, frozen
from sqlalchemy import Connection, delete, select

from engines.table import Table
from engines.values import Code, GameId, PlayerId, Refusal
from service.kernel import Bulk, Transaction, Work
from service.lobby._challenges import parties_to
from service.lobby._tables import rating_limits
from service.players import blocks_among
from service.ratings import Skill, display, standings

FOR_ANOTHER = Refusal("This challenge is for another player.", Code.FORBIDDEN)
KEPT_APART = Refusal("You cannot sit at this table.", Code.FORBIDDEN)
OUTSIDE_LIMITS = Refusal("Your rating is outside the limits of this search.", Code.FORBIDDEN)
NOT_FOR_THEM = (FOR_ANOTHER, KEPT_APART, OUTSIDE_LIMITS)
_RATINGS = range(10_000)


@frozen
class RatingLimits:
    """The ratings, as they are shown, that a searcher wants of an opponent. Both ends count."""

    lowest: int | None = None
    highest: int | None = None

    def objection(self) -> Refusal | None:
        given = [each for each in (self.lowest, self.highest) if each is not None]
        if any(each not in _RATINGS for each in given):
            return Refusal(f"A limit on rating is from {_RATINGS[0]} to {_RATINGS[-1]}.")
        if given != sorted(given):
            return Refusal("The lowest rating must not be above the highest.")
        return None

    def __bool__(self) -> bool:
        return self.lowest is not None or self.highest is not None

    def admit(self, rating: int) -> bool:
        too_low = self.lowest is not None and rating < self.lowest
        return not too_low and (self.highest is None or rating <= self.highest)

    def store(self, player: PlayerId, connection: Connection, game: GameId) -> None:
        if self:
            row = dict(zip(rating_limits.c.keys(), (game, player, *astuple(self)), strict=True))
            Transaction.of(connection).database.upsert(connection, rating_limits, [row])
        else:
            connection.execute(delete(rating_limits).filter_by(game_id=game, player_id=player))


@frozen
class Vetoes:
    """It holds all that keeps any two of some players apart, read at once for a pairing round."""

    blocks: Collection[frozenset[PlayerId]]
    stored: Mapping[PlayerId, RatingLimits]
    limits: Mapping[PlayerId, RatingLimits]
    """These are the stored limits, but for what their players are asking now."""
    ratings: Mapping[PlayerId, int]

    @classmethod
    def read(
        cls,
        kind: str,
        tables: Collection[GameId],
        players: Collection[PlayerId],
        asked: Mapping[PlayerId, RatingLimits],
        connection: Connection,
    ) -> Self:
        stored = {player: each for (_, player), each in limits_at(connection, tables).items()}
        limits = {player: each for player, each in {**stored, **asked}.items() if each}
        ratings = shown_ratings(connection, kind, players) if limits else {}
        return cls(blocks_among(connection, players), stored, limits, ratings)

    def against(self, player: PlayerId, seated: Collection[PlayerId]) -> Refusal | None:
        for other in seated if self.blocks or self.limits else ():
            if frozenset((player, other)) in self.blocks:
                return KEPT_APART
            if not (self._admits(other, player) and self._admits(player, other)):
                return OUTSIDE_LIMITS
        return None

    def _admits(self, player: PlayerId, other: PlayerId) -> bool:
        return player not in self.limits or self.limits[player].admit(self.ratings[other])


def objection_to_seat(game: GameId, table: Table, player: PlayerId) -> Work[Refusal | None]:
    """It is for one who comes to a waiting table by its id."""
    return Bulk(_objections, (game, table, player))


def _objections(
    connection: Connection, wishes: Sequence[tuple[GameId, Table, PlayerId]]
) -> list[Refusal | None]:
    seated = {game: [each.player for each in table.seats.values()] for game, table, _ in wishes}
    blocks = blocks_among(connection, {p for g, _, comer in wishes for p in (comer, *seated[g])})
    parties = parties_to(connection, list(seated))
    limited = {
        game for game, _ in limits_at(connection, [g for g, t, _ in wishes if not t.private])
    }

    def objection(game: GameId, table: Table, player: PlayerId) -> Refusal | None:
        if game in parties and player not in (parties[game][0], *parties[game][1]):
            return FOR_ANOTHER
        vetoes = Vetoes(blocks, {}, {}, {})
        if game in limited:
            vetoes = Vetoes.read(table.kind, [game], [player, *seated[game]], {}, connection)
        return vetoes.against(player, seated[game])

    return [objection(*wish) for wish in wishes]


def limits_at(
    connection: Connection, tables: Collection[GameId]
) -> dict[tuple[GameId, PlayerId], RatingLimits]:
    query = select(rating_limits).where(rating_limits.c.game_id.in_(tables))
    rows = connection.execute(query) if tables else ()
    return {(row.game_id, row.player_id): RatingLimits(row.lowest, row.highest) for row in rows}


def limits_around(kind: str, player: PlayerId, gap: int, connection: Connection) -> RatingLimits:
    own = shown_ratings(connection, kind, [player])[player]
    return RatingLimits(max(own - gap, _RATINGS[0]), min(own + gap, _RATINGS[-1]))


def shown_ratings(
    connection: Connection, kind: str, players: Collection[PlayerId]
) -> dict[PlayerId, int]:
    """Whoever has no rated game counts as having the rating that everyone starts with."""
    theirs = select(standings.c.player_id, standings.c.rating).filter_by(kind=kind)
    rows = connection.execute(theirs.where(standings.c.player_id.in_(players)))
    found = {row.player_id: row.rating for row in rows}
    return {player: display(found.get(player, Skill().rating)) for player in players}
