"""What a seat costs, and what every route says of the game at it."""

from tests.adapters.web.program import Program

SLOW = {"kind": "othello", "clock": "3d/turn"}


def test_only_a_new_seat_spends_the_allowance(serve, sqlite_db):
    site = serve(sqlite_db, {"limits.trusted": "", "limits.new_seats_per_hour": 5}, web=True)
    ada, bob, cy = (Program(site, name) for name in ("Ada", "Bob", "Cy"))
    own = ada.post("/games", against="friend", **SLOW).json()["game"]
    for _ in range(8):
        assert ada.post(f"/games/{own}/seat").is_success
        assert bob.post(f"/games/{own}/seat").is_success
        assert cy.post(f"/games/{own}/seat").status_code == 422
        assert cy.post("/games", against="anyone", **SLOW).is_success
    fourth, fifth, sixth = (ada.post("/games", against="friend", **SLOW) for _ in range(3))
    assert (fourth.status_code, fifth.status_code, sixth.status_code) == (200, 200, 429)
    assert bob.post(f"/games/{fifth.json()['game']}/seat").status_code == 429
    assert bob.post("/games", against="anyone", **SLOW).status_code == 429
    assert bob.post(f"/games/{own}/seat").is_success


def test_a_game_is_rated_or_not_wherever_it_is_shown(site):
    ada, bob = Program(site, "Ada"), Program(site, "Bob")

    def said_of(game):
        shown = [
            ada.get(f"/games/{game}/seat").json(),
            site.api(f"games/{game}"),
            *site.api("games")["games"],
            *ada.get("/me").json()["games"],
            *(item["game"] for item in site.api("feed")["items"]),
        ]
        return [each["rated"] for each in shown if each.get("id", game) == game]

    for rated in (True, False):
        game = ada.post("/games", against="anyone", rated=rated, **SLOW).json()["game"]
        assert said_of(game) == [rated] * 4
        bob.post(f"/games/{game}/seat")
        assert said_of(game) == [rated] * 5
        bob.post(f"/games/{game}/resign")
        assert set(said_of(game)) == {False}
    assert said_of(ada.post("/games", against="computer", **SLOW).json()["game"]) == [False] * 5
    solo = ada.post("/games", kind="mastermind", against="computer").json()["game"]
    assert said_of(solo) == [False] * 5
