"""A Swiss is written as FIDE's Tournament Report File (TRF-16), which other programs read."""

from collections.abc import Mapping
from datetime import date

from engines.values import PlayerId
from service.tournaments._engine.cards import Line, cards_of
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.state import Tournament

_NOT_PAIRED = "0000 - Z"
_NAME_WIDTH = 33


def write_trf(
    tournament: Tournament, title: str, names: Mapping[PlayerId, str], began: date | None = None
) -> str:
    """The format has one game a round, so each game of a pairing is a round of its own."""
    cards, games = cards_of(tournament), tournament.plan.games
    numbers = {player: number for number, player in enumerate(tournament.ranked, 1)}
    standings = {standing.player: standing for standing in standings_of(tournament)}
    entries = {player: [_NOT_PAIRED] * (games * len(tournament.rounds)) for player in numbers}
    for pairing in tournament.pairings():
        for player in pairing.players:
            lines = [line for line in cards[player] if line.round == pairing.round]
            written = [_entry(line, numbers) for line in lines]
            for game in range(len(lines), games):
                seat = pairing.seats(game).index(player)
                written.append(f"{numbers[pairing.seats(game)[1 - seat]]:4} {'wb'[seat]}  ")
            entries[player][games * (pairing.round - 1) : games * pairing.round] = written
    rows = [
        f"012 {title}",
        *([f"042 {began:%Y/%m/%d}"] if began else []),
        f"062 {len(numbers)}",
        "092 Individual: Swiss-System",
        f"122 {tournament.plan.terms.clock}",
    ]
    for player, number in numbers.items():
        standing = standings[player]
        # The columns for sex, title, rating, federation, FIDE id and date of birth stay blank.
        who = f"001 {number:4}{'':6}{names[player]:{_NAME_WIDTH}.{_NAME_WIDTH}}{'':32}"
        points = f"{standing.points:5.1f}" if standing.points < 100 else f"{standing.points:5.0f}"
        rows.append("  ".join([f"{who}{points} {standing.rank:4}", *entries[player]]))
    rows.append(f"XXR {games * tournament.length}")
    return "\r\n".join(rows) + "\r\n"


def _entry(line: Line, numbers: Mapping[PlayerId, int]) -> str:
    if line.opponent is None:
        return "0000 - U"
    result = ("0=1" if line.played else "--+")[line.halves]
    return f"{numbers[line.opponent]:4} {'wb'[line.seat]} {result}"
