"""The first turn of a match on the rigged server, and what is said in it."""

from tests.clients.backgammon import START, Backgammon

THROWN = ("STDICE", {"dice1": "3", "dice2": "1"})
NEXT_THROWN = ("STDICE", {"dice1": "6", "dice2": "1"})
MOVED = ("SMOVEC", {"move": "3-1:8/5 6/5"})
TAKEN_BACK = ("SRJCTM", {"boardstate": START})
TEARDOWN = ("STEARD", {})
AFTER_THE_MOVE = START.replace("8(3) 6(5)", "8(2) 6(4) 5(2)", 1)


def throw(mover, *others):
    assert [mover.ask("CTDICE"), *(other.next() for other in others)] == [THROWN] * (
        1 + len(others)
    )


def move(mover, *others):
    mover.send("CMOVEC", move="8/5, 6/5")
    assert [other.next() for other in others] == [MOVED] * len(others)


def watcher(server, name="wes", **how):
    client = Backgammon(server, name, **how)
    assert client.request("watch")["result"] == "success"
    return client


def rejoin(server, name, **how):
    """The client, and what it is told."""
    client = Backgammon(server, name, **how)
    return client, client.request("play")
