"""A game of Love Letter as text."""

from engines.loveletter.cards import Cards, role
from engines.loveletter.view import View
from engines.values import Names, plural


def draw(view: View, names: Names) -> str:
    heading = f"Round {view.round}, to {view.target}; {plural(view.deck_size, 'card')} in the deck"
    lines = [heading if view.target else "In the lobby", ""]
    if view.face_up:
        lines.insert(1, f"Set aside: {_spell(view.face_up)}")
    for player in view.players:
        facts = {
            "ready": player.ready,
            "out": player.defeated,
            "immune": player.immune,
            "to move": player.seat == view.turn,
        }
        state = ", ".join([str(player.score), *(fact for fact, true in facts.items() if true)])
        lines.append(f"{names[player.seat]} ({state})")
        lines += [f"  hand      {_spell(player.hand)}", f"  discards  {_spell(player.discards)}"]
    return "\n".join(lines)


def _spell(cards: Cards) -> str:
    return ", ".join(role(card).title if card else "?" for card in cards) or "-"
