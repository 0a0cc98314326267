"""What a seat is sent does not depend on the cards that it may not know."""

import re
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from adapters.rummy._original_dialect import OriginalDialect
from adapters.rummy._settings import RummySettings
from adapters.rummy._spec_dialect import SpecDialect
from engines import referee
from engines.rummy import RUMMY
from engines.rummy.cards import DECK
from tests.adapters.rummy.tables import end_turn, fetch, mixed_table, play
from tests.clients.rummy import OriginalRummy, Rummy
from tests.engines.rummy.games import ANN, BOB, STACKED, twins

NAMES = dict(enumerate(["ann", "bob", "cy", "di", "ed"]))


def bytes_sent(dialect_class, match, seat):
    """Live, and on rejoining after each event."""
    sent, at = [], SimpleNamespace(seat=seat, names=NAMES)
    player_session, connection = SimpleNamespace(subscription=at), Mock(send=sent.append)
    dialect = dialect_class(connection, player_session, RummySettings())
    game = referee.unopened(RUMMY)
    for event in match.events:
        game = referee.evolve(RUMMY, game, event)
        at.view = RUMMY.view(game, seat)
        dialect.on_event(referee.reveal(RUMMY, event, seat))
        if at.view.to_move is not None:
            dialect.begin(rejoining=True)
    return b"".join(sent)


@pytest.mark.parametrize("seed", range(15))
async def test_twin_games_send_a_seat_the_same_bytes(seed):
    one, other, seat = twins(seed)
    for dialect in (SpecDialect, OriginalDialect):
        assert bytes_sent(dialect, one, seat) == bytes_sent(dialect, other, seat) != b""


def exchanged(*pairs):
    swaps = dict(pairs) | {b: a for a, b in pairs}
    deck = [*STACKED, *(card for card in DECK if card not in STACKED)]
    return [swaps.get(card, card) for card in deck]


def session(server, anns_hand):
    """What each player receives over two turns, refusals and a restart."""
    ann, _, bob = mixed_table(server, "bob")
    fetch(ann)
    end_turn(ann, (*anns_hand[1:], "3D"), "KH")
    ann.next()
    fetch(ann)
    end_turn(ann, anns_hand, "KH")
    bob.expect("MOVE")
    bob.step("take 5H meld 5H 6H 7H", "ERR")
    play(bob, "draw")
    bob.step("discard 5H", "ERR")
    play(bob, "discard TS")
    ann.take(2)
    server.restart()
    ann_again, bob_again = OriginalRummy(server, "ann"), Rummy(server, "bob")
    ann_again.take(2)
    bob_again.expect("BEGIN")
    return ann.received + ann_again.received, bob.received + bob_again.received


@pytest.mark.usefixtures("without_pauses")
def test_on_real_sockets_and_in_the_log(host, tmp_path, logged):
    def run(name, deck):
        return session(host(decks=[deck], db=str(tmp_path / name)), deck[: len(ANN)])

    ann, bob = run("plain", exchanged())
    other_bob = run("bobs", exchanged((BOB[8], "JC"), ("9H", "JS"), ("5C", "6D")))
    other_ann = run("anns", exchanged((ANN[0], "JC"), (ANN[1], "JS"), ("5C", "6D")))
    assert other_bob[0] == ann and other_bob[1] != bob
    assert other_ann[1] == bob and other_ann[0] != ann
    assert b"127.0.0." not in ann + bob and b"192.0.2." not in ann + bob
    assert logged and not re.search(r"\b[2-9TJQKA]([CDHS]\b| of )", str(logged))
