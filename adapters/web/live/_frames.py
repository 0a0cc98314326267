"""A table as a browser is told of it: one viewer's picture, after one event."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import define

from engines import referee
from engines.clock import Reading
from engines.contract import AnyRules
from engines.table import Table
from engines.values import Command, Event, GameId, Refusal, Seat, Version, seat_of
from service.base import timestamp, to_datetime
from service.games import Subscription, is_rated
from service.kernel import for_encoder
from service.players import Player


@define
class Frame:
    """It is cheap to take, so that a table's players do not wait for its watchers' JSON."""

    game: GameId
    version: Version
    seat: Seat | None
    table: Table
    view: Any
    players: Mapping[Seat, Player]
    present: frozenset[Seat]
    event: Event | None
    clock: Reading | None = None
    may_take_back: bool = False
    must_begin: bool = False

    @classmethod
    def of(cls, at: Subscription[Any], event: Event | None = None) -> "Frame":
        return cls(
            at.game_id,
            at.version,
            seat_of(at.viewer),
            at.table,
            at.view,
            dict(at.players),
            at.present,
            event,
            at.clock,
            at.may_take_back,
            at.must_begin,
        )

    def message(self, rules: AnyRules, *, latest: bool) -> dict[str, Any]:
        """Only the latest frame offers moves: the others' would be refused."""
        table, names = self.table, {seat: player.name for seat, player in self.players.items()}
        may_act = latest and self.seat in table.remaining and not table.over
        legal = _moves(rules, self.view) if may_act else ()
        return {
            "type": "table",
            "game": self.game,
            "version": self.version,
            "status": table.status,
            "private": table.private,
            "rated": is_rated(table) if table.over else _is_to_be_rated(rules, table),
            "clock": self.clock,
            "holidays": {seat: timestamp(to_datetime(at)) for seat, at in table.paused.items()},
            "level": table.terms.level,
            "seat": self.seat,
            "names": names,
            "seats": [
                {
                    "seat": seat,
                    "bot": each.bot,
                    "bot_account": self.players[seat].bot_account,
                    "exit": each.exit,
                    "present": seat in self.present,
                }
                for seat, each in sorted(table.seats.items())
            ],
            "state": for_encoder(self.view),
            "event": self.event and _told(rules, self.event, names),
            "ending": table.ending and _told(rules, table.ending, names),
            "legal": [{"type": move.tag, **for_encoder(move)} for move in legal],
            "your_turn": bool(legal) and (table.started or self.must_begin),
            "may_take_back": may_act and self.may_take_back,
        }


def _is_to_be_rated(rules: AnyRules, table: Table) -> bool:
    return table.terms.rated and not table.has_bots and rules.max_seats > 1


def _told(rules: AnyRules, event: Event, names: Mapping[Seat, str]) -> dict[str, Any]:
    text = referee.describe(rules, event, names)
    return {"type": event.tag, "data": for_encoder(event), "text": text}


def _moves(rules: AnyRules, view: object) -> Sequence[Command]:
    if rules.preview is None:
        return rules.legal(view)
    beginnings = rules.preview(view, None)
    return [] if isinstance(beginnings, Refusal) else beginnings.continuations
