"""Stored games outlive changes to the code."""

import attrs
import pytest
from attrs import frozen

from adapters._registry import GAMES
from engines import referee
from engines._codec import UnreadableEvent, to_json
from engines._game_codec import EventCodec
from engines.othello import OTHELLO
from engines.othello.model import DiscPlaced
from engines.values import Event, Refusal
from tests.clients.othello import OK, WIPE_OUT, Othello, move, pair, play
from tests.engines.playing import Match
from tests.harness.scenes import for_games
from tests.harness.stored import sql

DISCS = " WHERE type = 'disc_placed'"


def changed(kind, **changes):
    """All games, with these changes to one's rules."""
    (game,) = (each for each in GAMES if each.kind == kind)
    rules = attrs.evolve(game.rules, **changes)
    hosted_game = game.configure and (
        lambda section: attrs.evolve(game.configure(section), rules=rules)
    )
    return [attrs.evolve(g, rules=rules, configure=hosted_game) if g is game else g for g in GAMES]


@for_games()
def test_a_game_comes_back_as_it_was_under_rules_that_forbid_it(game, serve, sqlite_db):
    def forbidden(*_):
        return Refusal("The rules have changed.")

    scene = game(serve, sqlite_db).begin()
    if scene.other:
        scene.play()
    scene.server.restart()
    before = scene.come_back().received
    scene.server.stop()
    games = changed(game.client.listener, decide=forbidden, on_open=forbidden, on_arrival=forbidden)
    scene.server = serve(sqlite_db, games=games)
    assert scene.come_back().received == before


@pytest.mark.parametrize("rules", [game.rules for game in GAMES], ids=lambda rules: rules.kind)
def test_a_class_may_be_renamed(rules):
    match, codec = Match(rules), EventCodec(rules)
    while not match.table.over and len(match.events) < 200:
        match.step(bots=match.table.seats)
    renamed = {old: frozen(type(f"New{n}", (old,), {})) for n, old in enumerate(rules.events)}
    later = EventCodec(attrs.evolve(rules, events=list(renamed.values())))
    read = [later.decode(event.tag, event.revision, codec.encode(event)) for event in match.events]
    assert [type(event) for event in read] == [renamed.get(type(e), type(e)) for e in match.events]
    assert to_json(referee.replay(rules, read)) == to_json(match.game)


@frozen
class Third(Event):
    tag, revision = "disc_placed", 3
    row: int
    column: int


UPCASTS = {
    ("disc_placed", 1): lambda old: {"at": old["square"]},
    ("disc_placed", 2): lambda old: {"row": old["at"] // 8, "column": old["at"] % 8},
}
THIRD = EventCodec(attrs.evolve(OTHELLO, events=[Third], upcasts=UPCASTS))


def test_upcasting_goes_one_revision_at_a_time():
    stored = ['{"square":44}', '{"at":44}', THIRD.encode(Third(5, 4))]
    assert {THIRD.decode("disc_placed", *each) for each in enumerate(stored, 1)} == {Third(5, 4)}


@pytest.mark.parametrize(
    ("tag", "revision", "data"),
    [
        ("gone", 1, "{}"),
        ("disc_placed", 4, "{}"),
        ("disc_placed", 1, '{"secret":44}'),
        ("disc_placed", 2, '{"at":"secret"}'),
        ("disc_placed", 3, '{"row":5.5,"column":4}'),
        ("disc_placed", 3, '{"row":5,"column":4,"secret":1}'),
        ("disc_placed", 3, '"secret"'),
        ("disc_placed", 3, '{"secret'),
    ],
)
def test_what_cannot_be_read_is_neither_guessed_at_nor_quoted(tag, revision, data):
    with pytest.raises(UnreadableEvent) as error:
        THIRD.decode(tag, revision, data)
    assert "secret" not in str(error.value)


def test_a_game_of_an_older_revision_is_played_on_and_left_as_stored(serve, db):
    server = serve(db)
    black, white = pair(server)
    play(black, white, WIPE_OUT[:2])
    server.stop()
    sql(db, "UPDATE events SET revision = 0, data = replace(data, 'square', 'at')" + DISCS)
    upcasts = {(DiscPlaced.tag, 0): lambda old: {"square": old.pop("at"), **old}}
    back = Othello(serve(db, games=changed("othello", upcasts=upcasts)), 2)
    back.join(black.game)
    assert back.ask(move(WIPE_OUT[2]))[0] == OK
    assert sql(db, f"SELECT revision FROM events {DISCS} ORDER BY version") == [(0,), (0,), (1,)]


def test_every_older_revision_has_its_upcast_and_tags_are_unique():
    for rules in (game.rules for game in GAMES):
        needed = {(event.tag, old) for event in rules.events for old in range(1, event.revision)}
        assert needed == set(rules.upcasts)
    with pytest.raises(ValueError, match="share a tag"):
        EventCodec(attrs.evolve(OTHELLO, events=[DiscPlaced, Third]))
