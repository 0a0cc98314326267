import copy

import pytest

from adapters._registry import GAMES
from engines import referee
from engines._codec import to_json
from engines.values import Audience
from service.base._answers import as_json
from service.base._errors import DamagedGame
from service.history import _checkpoints as checkpoints
from service.history import _replayed as replayed
from service.history import _replays as replays
from service.history._hosted import HostedGames
from service.history._patches import patch_between
from service.history._replays import Replay
from service.kernel._databases._opening import open_existing
from tests.engines.playing import Match
from tests.harness.long_games import rummy_match, store_matches
from tests.harness.stored import sql

GAME = 7


@pytest.fixture(scope="module")
def match():
    return rummy_match(500)


@pytest.fixture
def ask(db, match, monkeypatch):
    monkeypatch.setattr(checkpoints, "EVENTS_APART", 20)
    hosted = HostedGames(game.rules for game in GAMES)
    with open_existing(store_matches(db, {GAME: match})) as database:
        yield lambda query, *given: database.read(lambda c: query(c, hosted, GAME, *given))


def patched(state, patch):
    state = copy.deepcopy(state)
    for step in patch:
        _, field, *end = step["path"].split("/")
        state[field] = [*state[field], step["value"]] if end == ["-"] else step["value"]
    return state


@pytest.mark.parametrize("rules", [game.rules for game in GAMES], ids=lambda rules: rules.kind)
def test_patches_add_up_to_each_state(rules):
    match = Match(rules)
    while not match.table.over and len(match.events) < 80:
        match.step()
    game, before, state = referee.unopened(rules), None, {}
    for event in match.events:
        game = referee.evolve(rules, game, event)
        view = rules.view(game, Audience.WATCHER)
        state, before = patched(state, patch_between(before, view)), view
        assert state == to_json(view)


def test_pages_are_bounded_in_bytes_and_each_event_is_replayed_about_once(ask, match, monkeypatch):
    monkeypatch.setattr(replays, "MOST_BYTES", 60_000)
    evolved, evolve = [], referee.evolve
    monkeypatch.setattr(referee, "evolve", lambda *given: evolved.append(1) or evolve(*given))
    after, pages = 0, []
    while after is not None:
        pages.append(ask(replayed.game_events, after, None, True, True))
        after = pages[-1].next
    assert len(pages) > 5 and max(len(as_json(page)) for page in pages) <= 60_000
    assert len(evolved) < len(match.events) + 21 * len(pages)
    told, state = [event for page in pages for event in page.events], {}
    assert [event.version for event in told] == list(range(1, len(match.events) + 1))
    for event in told:
        assert (state := patched(state, event.patch)) == event.state
    sheets = [step for event in told for step in event.patch if step["path"].startswith("/sheet/")]
    assert len(sheets) == len(state["sheet"]) - 1 > 1


def test_a_page_has_one_event_however_large(ask, monkeypatch):
    monkeypatch.setattr(replays, "MOST_BYTES", 1)
    page = ask(replayed.game_events, 5, None, False, False)
    assert [event.version for event in page.events] == [page.next] == [6]


def test_a_checkpoint_changes_no_answer_and_keeps_no_name(ask, db):
    def afresh(version):
        return ask(lambda c, hosted, game: Replay(c, hosted, game).state(version))

    assert ask(replayed.game_state, None) == afresh(None)
    sql(db, "UPDATE players SET name = 'Renamed'")
    for version in (0, 19, 20, 21, 40, None):
        assert ask(replayed.game_state, version) == afresh(version)
    sql(db, "UPDATE events SET data = '{}' WHERE version = 40")
    with pytest.raises(DamagedGame, match="event 40"):
        ask(replayed.game_state, 41)


def test_a_gap_at_the_end_of_a_page_is_damage(ask, db):
    sql(db, "DELETE FROM events WHERE version = 10")
    with pytest.raises(DamagedGame, match="event 10 is missing"):
        ask(replayed.game_events, 0, 10, False, False)
