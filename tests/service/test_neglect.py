"""Games that nobody touches."""

from tests.adapters.web.duels import begin, challenge, move
from tests.adapters.web.program import Program
from tests.harness.club import Club
from tests.harness.commands import is_sound
from tests.harness.stored import sql
from tests.harness.waiting import eventually

DAY = 86_400
ON = {"abandon_after": "8d"}


def wait(site, *days):
    """Each step ends with a whole sweep."""
    for each in days:
        before = sql(site.db, "SELECT due FROM jobs WHERE kind = 'neglect'")
        site.jump(each * DAY)
        eventually(
            lambda was=before: sql(site.db, "SELECT due FROM jobs WHERE kind = 'neglect'") != was
        )


def players(site):
    return Program(site, "Ann"), Program(site, "Bob")


def move_to(site, *programs):
    for each in programs:
        each.http.base_url = f"{site.url}/api/v1"


def told(player):
    return {each["type"]: each["text"] for each in player.get("/me").json()["inbox"]["happened"]}


def status(site, game):
    return sql(site.db, f"SELECT status FROM games WHERE id = {game}")[0][0]


def test_an_old_game_is_abandoned_after_a_warning_and_never_through_downtime(serve, db):
    ann, bob = players(site := serve(db, web=True))
    game = begin(ann, bob)[0]
    site.jump(400 * DAY)
    assert status(site, game) == "playing" and not sql(db, "SELECT * FROM jobs")
    site.stop()
    site = serve(db, ON, web=True)
    eventually(lambda: sql(db, "SELECT * FROM quiet_games"))
    site.restart(down_for=100 * DAY)
    move_to(site, ann, bob)
    wait(site, 5.9)
    assert not told(ann)
    wait(site, 0.2)
    warning = "Unless someone moves within 2 days, this game is abandoned with no result."
    assert told(ann) == told(bob) == {"game.neglected": warning}
    site.restart(down_for=100 * DAY)
    move_to(site, ann, bob)
    wait(site, 1.9)
    assert status(site, game) == "playing"
    wait(site, 0.2)
    assert told(ann) == {
        "game.abandoned": "Abandoned with no result, as nobody had moved for 8 days."
    }
    assert status(site, game) == "abandoned" and is_sound(db)
    assert not sql(db, "SELECT * FROM quiet_games")


def test_a_move_or_a_holiday_starts_the_count_again(serve, sqlite_db):
    ann, bob = players(site := serve(sqlite_db, ON, web=True))
    game, mover, _ = begin(ann, bob)
    wait(site, 0.1, 6)
    assert "game.neglected" in told(ann)
    move(mover, game)
    wait(site, 2)
    assert not told(ann)
    bob.post("/me/holiday", days=20)
    wait(site, 7, 7, 5.9, 0.2, 0.1, 5.8)
    assert not told(ann)
    wait(site, 0.4, 2)
    assert status(site, game) == "abandoned"


def test_what_ends_by_itself_is_spared_and_an_invitation_is_not(serve, sqlite_db):
    ann, bob = players(site := serve(sqlite_db, {"abandon_after": "2d"}, web=True))
    slow, challenged = begin(ann, bob, clock="7d/turn")[0], challenge(ann, bob)
    stopped = begin(ann, bob, clock="5m+3s")[0]
    invitation = ann.post("/games", kind="rummy", against="friend").json()["game"]
    Club(site, 2, clock="7d/turn", show_up="7d").start()
    wait(site, 0.1, 1.5, 0.5)
    ended = sql(sqlite_db, "SELECT id FROM games WHERE ended_at IS NOT NULL")
    assert set(ended) == {(stopped,), (invitation,)}
    assert (status(site, slow), status(site, challenged)) == ("playing", "waiting")
    assert ann.get(f"/games/{invitation}/offer").json()["state"] == "lapsed"


def test_turning_it_off_withdraws_the_warnings(serve, sqlite_db):
    ann, bob = players(site := serve(sqlite_db, ON, web=True))
    game = begin(ann, bob)[0]
    wait(site, 0.1, 6)
    assert told(ann)
    site.stop()
    move_to(site := serve(sqlite_db, web=True), ann)
    wait(site, 30)
    assert not told(ann) and status(site, game) == "playing"
    assert not sql(sqlite_db, "SELECT * FROM jobs")
