"""Decides who sits with whom, for all who seek a game on the same terms. It does no I/O."""

from collections.abc import Callable, Collection, Iterable, Sequence

from attrs import Factory, define

from engines.values import GameId, PlayerId


@define(eq=False)
class OpenTable:
    game_id: GameId | None
    """It is None until the first player who is sent there has opened it."""
    players: set[PlayerId]
    free: int
    attended: bool = True
    has_guests: bool = False
    """Someone has been sent there, so it can no longer be withdrawn."""


@define
class Plan:
    """A player is never paired with themself, and is left with one waiting table at most."""

    tables: list[OpenTable]
    """The oldest comes first."""
    seats: int
    may_open: float
    stays_put: bool
    """It says whether a seat of one's own comes before the tables of others."""
    _own: dict[PlayerId, list[OpenTable]] = Factory(dict)
    veto: Callable[[PlayerId, Collection[PlayerId]], object] = lambda player, seated: None
    """Whatever it returns, but None, keeps the player from a table of those players."""

    def __attrs_post_init__(self) -> None:
        for table in self.tables:
            for player in table.players:
                self._own.setdefault(player, []).append(table)

    def own(self, player: PlayerId) -> Sequence[OpenTable]:
        return self._own.get(player, ())

    def place(
        self, player: PlayerId, avoid: Collection[GameId], *, absent_hosts: bool
    ) -> OpenTable | None:
        """Returns None if there is no room, and no table may be opened."""
        own = [table for table in self.own(player) if table.game_id not in avoid]
        if kept := [t for t in own if self.stays_put or t.has_guests or len(t.players) > 1]:
            return self._take_up(kept[0])
        self.tables = [table for table in self.tables if table.free > 0]
        others = [t for t in self.tables if player not in t.players and t.game_id not in avoid]
        others = [table for table in others if self.veto(player, table.players) is None]
        if (table := _first_choice(others, absent_hosts)) is not None:
            table.players.add(player)
            table.free, table.has_guests = table.free - 1, True
            for withdrawn in own:
                withdrawn.free = 0
            return table
        if own:
            return self._take_up(own[0])
        if self.may_open < 1:
            return None
        self.may_open -= 1
        self.tables.append(OpenTable(None, {player}, self.seats - 1))
        return self.tables[-1]

    def _take_up(self, own: OpenTable) -> OpenTable:
        """Its host is back, so it is open to the rest of the round."""
        if not own.attended and not own.has_guests:
            own.free = self.seats - len(own.players)
            if own not in self.tables:
                self.tables.append(own)
        own.attended = True
        return own


def _first_choice(tables: Iterable[OpenTable], absent_hosts: bool) -> OpenTable | None:
    usable = (table for table in tables if table.attended or absent_hosts)
    return min(usable, key=lambda table: not table.attended, default=None)
