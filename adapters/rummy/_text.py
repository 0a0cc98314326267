"""A game of Rummy as text."""

from engines.rummy.cards import HIDDEN, Cards
from engines.rummy.story import spell
from engines.rummy.view import View
from engines.values import Names, plural


def draw(view: View, names: Names) -> str:
    lines = [f"Round {view.round}, to {view.target} points", ""]
    for player in view.players:
        turn = ", to move" if player.seat == view.to_move else ""
        lines.append(f"{names[player.seat]} ({player.total}{turn}): {_hand(player.hand)}")
    lines += [
        "",
        f"Stock: {plural(view.stock_size, 'card')}",
        f"Pile, top first: {spell(view.pile)}",
    ]
    lines += [f"Meld {number}: {spell(meld)}" for number, meld in enumerate(view.melds, 1)]
    for scored in view.sheet:
        gains = ", ".join(f"{names[tally.seat]} {tally.points:+}" for tally in scored.tallies)
        lines.append(f"Round {scored.round}: {gains}")
    return "\n".join(lines)


def _hand(cards: Cards) -> str:
    return plural(len(cards), "card") if not cards or HIDDEN in cards else spell(cards)
