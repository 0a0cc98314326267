from types import SimpleNamespace

import psutil

from service.kernel import _query_runner as query_runner
from tests.harness.long_games import rummy_match, store_matches
from tests.harness.servers import ThreadServer
from tests.harness.stored import sql


async def in_a_thread(work):
    raise AssertionError(f"{work} could not be sent to a process")


def test_once_threads_have_had_their_share_a_process_gives_the_same_answers(db, monkeypatch):
    store_matches(db, {7: rummy_match(100)})
    one, other = (id for (id,) in sql(db, "SELECT id FROM players"))
    paths = ["/games", "/games/7", "/games/8", "/scoreboards/rummy", "/players"]
    paths += [f"/players/{one}", f"/players/{one}/versus/{other}"]
    of_api = [*paths, "/games/7/events?patches=true", "/games/7/download", "/games?limit=0"]
    paths = ["/", *paths, *(f"/api/v1{path}" for path in of_api)]

    def answers():
        return [(answer.status_code, answer.text) for answer in map(server.get, paths)]

    before = psutil.Process().children()
    server = ThreadServer(db, {"workers.processes": 1}, web=True)
    try:
        monkeypatch.setattr(query_runner, "THREAD_SECONDS", 1000)
        from_threads = answers()
        assert {status for status, _ in from_threads} == {200, 404, 422}
        assert psutil.Process().children() == before
        monkeypatch.setattr(query_runner, "THREAD_SECONDS", 0)
        monkeypatch.setattr(
            server.service.query_runner, "threads", SimpleNamespace(run=in_a_thread)
        )
        assert answers() == from_threads
    finally:
        server.stop()
    assert psutil.Process().children() == before
