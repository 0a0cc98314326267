import pytest

from engines.testing import check_game
from tests.clients.base import Client
from tests.engines.playing import bot_win_rate
from tests.harness.example_game import PAGE, games_with_the_example
from tests.promises.releases import RELEASES


class Nim(Client):
    listener = "nim"
    split = staticmethod(lambda buffer: b"\n" in buffer and buffer.split(b"\n", 1))

    def ask(self, line):
        self.write(line + b"\n")
        return self.next()


@pytest.fixture(params=[None, *RELEASES], ids=lambda release: release.name if release else "today")
def games(request, tmp_path, monkeypatch):
    """With the example as each release printed it too, since others have built on those."""
    page = (request.param / "adding-a-game.md").read_text() if request.param else PAGE
    return games_with_the_example(tmp_path, monkeypatch, page)


def test_the_example_keeps_the_contract(games):
    rules = games[-1].rules
    check_game(rules, games=3)
    assert bot_win_rate(rules, 20) > 0.7


def test_the_example_is_played_resumed_and_rated(serve, sqlite_db, games):
    server = serve(sqlite_db, games=games, web=True)
    ann, bob = Nim(server), Nim(server)
    assert ann.ask(b"Ann") == bob.ask(b"Bob") == b"WAIT 21"
    ann.until(lambda line: line == b"MOVE 21")
    assert ann.ask(b"4").startswith(b"NO ")
    assert ann.ask(b"1") == b"WAIT 20"
    server.restart()
    ann, bob = Nim(server), Nim(server)
    assert (ann.ask(b"Ann"), bob.ask(b"Bob")) == (b"WAIT 20", b"MOVE 20")
    for _ in range(5):
        for mover, other in ((bob, ann), (ann, bob)):
            assert mover.ask(b"2").split()[1] == other.next().split()[1]
    assert ann.next() == bob.next() == b"OVER 0"
    assert [entry["player"] for entry in server.api("scoreboards/nim")["entries"]] == ["Ann", "Bob"]
