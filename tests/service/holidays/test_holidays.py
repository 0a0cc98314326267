from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients import othello
from tests.clients.othello import Othello
from tests.fixtures.stored_games import move as move_data
from tests.harness.club import Club
from tests.harness.commands import is_sound
from tests.harness.stored import sql
from tests.harness.waiting import eventually

HOUR, DAY = 3600, 86400


class Player(Program):
    def look(self):
        return self.get(f"/games/{self.game}/seat").json()

    def move(self, table=None):
        table = table or self.look()
        return self.post(f"/games/{self.game}/moves", move=table["legal"][0], seen=table["version"])

    def leave_for(self, days):
        return self.post("/me/holiday", days=days)

    def come_back(self):
        return self.http.delete("/me/holiday").json()

    def hours_left(self):
        table = self.look()
        return round(table["clock"]["remaining"][str(table["seat"])] / HOUR)

    def sees_paused(self, *seats):
        return eventually(lambda: self.look()["clock"]["paused_seats"] == list(seats))

    def moved_to(self, site):
        self.http.base_url = f"{site.url}/api/v1"


def play(ann, bob, clock="3d/turn"):
    """Bob, in seat 1, is to move."""
    table = ann.post("/games", kind="othello", against="friend", clock=clock).json()
    ann.game = bob.game = table["game"]
    assert bob.post(f"/games/{bob.game}/seat").json()["legal"]


def opponents(site, other_site=None, clock="3d/turn"):
    ann, bob = Player(site, "Ann"), Player(other_site or site, "Bob")
    play(ann, bob, clock)
    return ann, bob


def test_a_clock_stands_still_through_a_holiday_and_a_restart_and_then_runs_out(serve, db):
    ann, bob = opponents(site := serve(db, web=True))
    site.jump(DAY)
    until = bob.leave_for(10).json()["until"]
    assert ann.sees_paused(1) and ann.look()["holidays"] == {"1": until}
    assert site.api(f"players/{bob.id}")["holiday_until"] == until
    (own,) = bob.get("/me").json()["games"]
    assert own["your_turn"] and own["time_left"] is None
    site.restart()
    ann.moved_to(site), bob.moved_to(site)
    site.jump(10 * DAY - 60)
    assert bob.hours_left() == 48 and not sql(db, "SELECT * FROM turns")
    site.jump(61)
    assert ann.sees_paused() and bob.hours_left() == 48
    assert sql(db, "SELECT type FROM notes") == [("holiday.ended",)]
    site.jump(2 * DAY)
    assert eventually(lambda: ann.look()["ending"])["text"].startswith("Ann wins")
    assert is_sound(db)


@pytest.mark.parametrize(("clock", "hours"), [("3d/turn", 72), ("3d+12h", 60)])
def test_a_move_on_holiday_counts_and_the_opponents_clock_runs(serve, sqlite_db, clock, hours):
    ann, bob = opponents(site := serve(sqlite_db, web=True), clock=clock)
    site.jump(DAY)
    before = bob.look()
    bob.leave_for(10)
    bob.sees_paused(1)
    site.jump(DAY)
    assert bob.move(before).status_code == 200
    site.jump(DAY)
    assert (ann.hours_left(), bob.hours_left()) == (48, hours)
    ann.move()
    site.jump(5 * DAY)
    assert bob.hours_left() == hours and bob.look()["legal"]


def test_a_game_that_starts_meanwhile_is_paused_unless_its_clock_is_live(serve, sqlite_db):
    ann, bob = opponents(site := serve(sqlite_db, web=True), clock="5m+3s")
    live = ann.game
    bob.leave_for(2)
    play(ann, bob)
    assert ann.sees_paused(1)
    assert site.api(f"games/{live}")["clock"]["paused_seats"] == []


def test_the_days_are_counted_whole_and_come_back_after_a_year(serve, sqlite_db):
    bob = Player(site := serve(sqlite_db, {"holidays.days": 10}, web=True), "Bob")
    for days in (0, -1, 11, 10**30, "3", 1.5):
        assert bob.leave_for(days).status_code == 422
    first = bob.leave_for(8).json()
    assert first["days_left"] == 2 and bob.leave_for(8).json() == first
    assert bob.leave_for(2).status_code == 409
    site.jump(2 * DAY + HOUR)
    assert bob.come_back() == bob.come_back() == first | {"until": None, "days_left": 7}
    bob.leave_for(7)
    site.jump(8 * DAY)
    eventually(lambda: not bob.get("/me/holiday").json()["until"])
    assert bob.leave_for(1).json()["error"] == "You have taken this year's 10 days."
    site.jump(355 * DAY)
    assert bob.get("/me/holiday").json()["days_left"] == 3


def test_a_server_may_have_no_holidays(serve, sqlite_db):
    site = serve(sqlite_db, {"holidays.days": 0}, web=True)
    assert Player(site, "Bob").leave_for(1).status_code == 403
    assert "Holiday" not in Browser(site, "Ann").http.get("/account").text


def test_on_two_servers_one_holiday_is_taken_and_the_opponent_sees_it(serve, postgres_db):
    ann, bob = opponents(site := serve(postgres_db, web=True), serve(postgres_db, web=True))
    twin = Player(site).using(bob.http.headers["authorization"].split()[1])
    with ThreadPoolExecutor() as pool:
        one, other = pool.map(Player.leave_for, (bob, twin), (5, 5))
    assert one.json() == other.json() and one.json()["days_left"] == 25
    assert ann.sees_paused(1)
    twin.come_back()
    assert bob.sees_paused() and ann.look()["clock"]["running_seats"] == [1]


def test_a_holiday_moves_with_the_data(serve, sqlite_db, tmp_path):
    ann, bob = opponents(site := serve(sqlite_db, web=True))
    bob.leave_for(5)
    ann.sees_paused(1)
    site.stop()
    move_data(sqlite_db, copy := str(tmp_path / "copy.db"))
    ann.moved_to(site := serve(copy, web=True))
    site.jump(4 * DAY)
    assert ann.sees_paused(1)
    site.jump(DAY + 1)
    assert ann.sees_paused() and not ann.look()["ending"]


def test_a_tcp_client_hears_nothing_of_its_opponents_holiday(serve, sqlite_db):
    site = serve(sqlite_db, {"othello.clock": "3d/turn"}, web=True)
    white, bob = Othello(site, 1), Player(site, "Bob")
    bob.game = white.join(0)
    bob.post(f"/games/{bob.game}/seat")
    assert [white.next(), white.next()] == [othello.CONNECT, othello.DCONNECT]
    bob.leave_for(1)
    bob.sees_paused(1)
    bob.move()
    assert white.next().startswith(othello.GAMESTATE)


def test_a_tournaments_game_is_not_paused(serve, sqlite_db):
    club = Club(site := serve(sqlite_db, web=True), 2, clock="3d/turn")
    club.start()
    for player in club.players:
        assert player.post("/me/holiday", days=10).is_success
    for _ in range(2):
        site.jump(2 * DAY)
    assert club.once(lambda tournament: tournament["status"] == "finished")


def test_the_account_page_starts_and_ends_a_holiday(serve, sqlite_db):
    ann = Browser(serve(sqlite_db, web=True), "Ann")
    refused = ann.post("/account/holiday", days="many")
    assert refused.status_code == 422 and "the 30 days that you have left" in refused.text
    assert ann.post("/account/holiday", days="7").status_code == 303
    assert "You are on holiday until" in ann.http.get("/account").text
    ann.post("/account/holiday/end")
    assert "You have 29 of 30 days" in ann.http.get("/account").text
