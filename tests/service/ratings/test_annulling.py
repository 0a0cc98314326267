import pytest

from adapters._registry import HOSTED
from service.base import AdjournError, wall_clock
from service.history import find_game, read_versus
from service.players import Attribution, read_audit_log
from service.ratings import annul_game, annul_player, finish_annulling, suspicious_results
from tests.harness.results import add_results, player_id

BY = Attribution("a second account")


def annul(database, game, undo=False):
    return database.write(lambda db: annul_game(db, game, BY, undo=undo))


def annul_all(database, name, undo=False):
    player = database.read(lambda db: player_id(db, name))
    games = database.write(lambda db: annul_player(db, player, BY, undo=undo))
    finish_annulling(database, player, undo=undo)
    return games


def versus(database, *names):
    return database.read(lambda db: read_versus(db, HOSTED, *(player_id(db, n) for n in names)))


def test_an_annulled_game_is_marked_and_leaves_head_to_head_until_that_is_undone(database):
    first, second = add_results(database, "othello", {"a": 1, "b": 0}, {"a": 0, "b": 1})
    before = versus(database, "a", "b")
    assert annul(database, first) and not annul(database, first)
    listed, left = database.read(lambda db: find_game(db, first)), versus(database, "a", "b")
    assert (listed.annulled, listed.rated) == (True, False)
    assert (left.wins, left.losses, [game.id for game in left.games]) == (0, 1, [second])
    assert annul(database, first, undo=True) and not annul(database, second, undo=True)
    assert versus(database, "a", "b") == before
    entries = database.read(read_audit_log).entries
    assert [(e.action, e.game, e.reason) for e in entries] == [
        ("annul undone", first, BY.reason),
        ("annul", first, BY.reason),
    ]
    with pytest.raises(AdjournError, match="there is no game 7"):
        annul(database, 7)


def test_undoing_a_player_s_annulment_leaves_what_was_annulled_for_another_reason(database):
    single, *others = add_results(database, "othello", *[{"cheat": 1, "puppet": 0}] * 60)
    (found,) = database.read(lambda db: suspicious_results(db, wall_clock.now()))
    assert found.text == (
        "cheat and puppet have played 60 rated games, of 60 that puppet has in all."
        " cheat leads 60 to 0."
    )
    annul(database, single)
    assert annul_all(database, "cheat") == others
    assert versus(database, "cheat", "puppet").wins == 0
    assert database.read(lambda db: suspicious_results(db, wall_clock.now())) == []
    assert annul_all(database, "cheat", undo=True) == others
    assert versus(database, "cheat", "puppet").wins == 59
