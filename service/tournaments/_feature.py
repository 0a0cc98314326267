"""Tournaments, as a feature."""

from collections.abc import Iterator

from sqlalchemy import Connection, select

from service.games import ANNULMENTS, GAMES, LiveGames, games
from service.kernel import Context, Feature, Projection
from service.tournaments import _listing as listing
from service.tournaments import _owed as owed
from service.tournaments._director import Director
from service.tournaments._scoring import follow_annulments
from service.tournaments._tables import TABLES, TOURNAMENTS
from service.tournaments._telling import tell
from service.tournaments._waiting import WaitingRoom
from service.tournaments._wishes import forget_player


async def _start(context: Context) -> None:
    context.provide(Director(context, context.part(LiveGames).hosted))
    context.provide(WaitingRoom(context))


def _verify(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    yield from TOURNAMENTS.damage(stored)
    for tournament in filter(None, TOURNAMENTS.scan(stored)):
        paired = {game for pairing in tournament.pairings() for game in pairing.games}
        opened = set(rebuilt.scalars(select(games.c.id).filter_by(tournament=tournament.id)))
        for game in sorted(paired ^ opened):
            how = "is missing" if game in paired else "belongs to no pairing"
            yield f"tournament {tournament.id}: game {game} {how}"


FEATURE = Feature(
    tables=TABLES,
    projections=[
        Projection(TOURNAMENTS, appends=listing.follow),
        Projection(TOURNAMENTS, appends=owed.after_wishes),
        Projection(TOURNAMENTS, appends=tell),
        Projection(GAMES, appends=owed.after_games),
        Projection(ANNULMENTS, appends=follow_annulments),
    ],
    start=_start,
    erase=forget_player,
    rebuild=listing.rebuild,
    repair=owed.restore_jobs,
    verify=_verify,
)
