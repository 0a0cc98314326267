"""Watchers share their frames, and each still gets every one of them, in order."""

from adapters.web.live import _watchers as watchers
from tests.adapters.web.browser import Browser
from tests.clients.othello import WIPE_OUT, pair, play
from tests.harness.waiting import eventually


def test_each_watcher_gets_every_frame_from_when_they_came(site, monkeypatch):
    monkeypatch.setattr(watchers, "_LINES_AT_A_TIME", 2)
    black, white = pair(site)
    watching = []
    for moves in (WIPE_OUT[:2], WIPE_OUT[2:4], WIPE_OUT[4:]):
        watching += [Browser(site).connect(f"/live/othello/{black.game}") for _ in range(2)]
        play(black, white, moves)
    for watcher in watching:
        while watcher.frame["status"] != "finished":
            watcher.until("table")
        versions = [each["version"] for each in watcher.heard if each["type"] == "table"]
        assert versions == list(range(watcher.first["version"], 4 + len(WIPE_OUT) + 2))
    assert [each.first["version"] for each in watching] == [4, 4, 6, 6, 8, 8]
    assert watching[0].ask("resign")["type"] == "refused"
    for each in (*watching, black, white):
        each.close()
    eventually(lambda: not len(site.service.tables))
