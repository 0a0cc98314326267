"""Games between two programs."""


def challenge(host, guest, kind="othello", **terms):
    opened = host.post("/games", kind=kind, against="friend", opponent=guest.id, **terms)
    assert opened.status_code == 200, opened.text
    return opened.json()["game"]


def begin(one, other, kind="othello", **terms):
    """Returns the game, and the two with the one whom it waits for first."""
    game = one.post("/games", kind=kind, against="friend", **terms).json()["game"]
    seated = other.post(f"/games/{game}/seat")
    assert seated.status_code == 200, seated.text
    return (game, other, one) if seated.json()["legal"] else (game, one, other)


def move(program, game):
    table = program.get(f"/games/{game}/seat").json()
    moved = program.post(f"/games/{game}/moves", move=table["legal"][0], seen=table["version"])
    assert moved.status_code == 200, moved.text
    return moved.json()


def begin_on_turn_of(mover, other, **terms):
    game, first, _ = begin(mover, other, **terms)
    if first is other:
        move(other, game)
    return game
