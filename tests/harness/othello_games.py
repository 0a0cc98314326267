"""Othello games of given moves, played over the HTTP API."""

import re

SHORTEST = "e6f4e3f6g5d6e7f5c5"
"""Black wins with every disc."""


def square(name):
    return "abcdefgh".index(name[0]) + 8 * (int(name[1]) - 1)


def play_line(black, white, line, resigner=None):
    """Returns the game's id. Both players are a `Program`."""
    game = white.post("/games", kind="othello", against="friend", rated=False).json()["game"]
    table = black.post(f"/games/{game}/seat").json()
    for name in re.findall("..", line):
        mover = (white, black)[table["state"]["to_move"]]
        move = {"type": "place_disc", "square": square(name)}
        table = mover.post(f"/games/{game}/moves", move=move, seen=table["version"]).json()
    if resigner:
        assert resigner.post(f"/games/{game}/resign").is_success
    return game
