"""Several seats on turn at once, with the guide's Goofspiel."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import attrs
import pytest

from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.harness.club import Club
from tests.harness.commands import run
from tests.harness.receiver import Receiver
from tests.harness.stored import sql
from tests.harness.waiting import eventually

MINUTE, HOUR, DAY = 60, 3600, 86400


@pytest.fixture
def start(serve, with_goofspiel):
    return lambda db, settings=None: serve(db, settings, games=with_goofspiel, web=True)


class Bidder(Program):
    def look(self):
        return self.get(f"/games/{self.game}/seat").json()

    def bid(self, card, seen=None):
        move = {"type": "bid", "card": card}
        return self.post(
            f"/games/{self.game}/moves", move=move, seen=seen or self.look()["version"]
        )

    def hours_left(self):
        return [round(left / HOUR) for left in self.look()["clock"]["remaining"].values()]

    def is_due(self):
        return self.get("/me").json()["games"][0]["your_turn"]


def bidders(site, other_site=None, **terms):
    ann, bob = Bidder(site, "Ann"), Bidder(other_site or site, "Bob")
    table = ann.post("/games", kind="goofspiel", against="friend", **terms).json()
    ann.game = bob.game = table["game"]
    bob.post(f"/games/{bob.game}/seat")
    return ann, bob


def exits(player):
    return [seat["exit"] for seat in player.look()["seats"]]


def test_a_move_is_stale_only_if_its_player_has_missed_something(start, sqlite_db):
    ann, bob = bidders(site := start(sqlite_db))
    seen = ann.look()["version"]
    assert ann.bid(7, seen).status_code == 200
    assert ann.bid(7, seen).status_code == 409
    assert bob.bid(1, seen - 1).status_code == bob.bid(1, seen + 2).status_code == 409
    site.restart()
    bob.http.base_url = f"{site.url}/api/v1"
    assert bob.bid(1, seen).status_code == 200
    assert bob.bid(2, seen).status_code == bob.bid(2, seen + 1).status_code == 409


def test_bids_at_one_instant_on_two_servers_both_count(start, postgres_db):
    ann, bob = bidders(start(postgres_db), start(postgres_db), clock="1d/turn")
    with ThreadPoolExecutor() as pool:
        for card in range(1, 5):
            seen = ann.look()["version"]
            answers = pool.map(Bidder.bid, (ann, bob), [card] * 2, [seen] * 2)
            assert [answer.status_code for answer in answers] == [200, 200]
    assert ann.look()["state"]["hands"] == [[5, 6, 7]] * 2


def test_a_sealed_bid_is_hidden_from_the_opponent_and_the_public(start, sqlite_db):
    ann, bob = bidders(site := start(sqlite_db))
    assert ann.bid(6).json()["state"]["bids"] == {"0": 6}
    for state in bob.look()["state"], site.api(f"games/{ann.game}")["state"]:
        assert state["bids"] == {"0": None} and 6 in state["hands"][0]
    assert site.api(f"games/{ann.game}/events")["events"][-1]["data"]["card"] is None


def test_the_computer_bids_without_seeing_the_sealed_bid(serve, with_goofspiel, sqlite_db):
    *others, game = with_goofspiel
    shown = []
    spy = attrs.evolve(
        game.rules, bot=lambda v, rng: shown.append(v.bids) or game.rules.bot(v, rng)
    )
    games = [*others, attrs.evolve(game, rules=spy)]
    ann = Bidder(site := serve(sqlite_db, {"bots.delay": 60}, games=games, web=True), "Ann")
    ann.game = ann.post("/games", kind="goofspiel", against="computer").json()["game"]
    seat = ann.bid(3).json()["seat"]
    site.jump(61)
    eventually(lambda: 3 not in ann.look()["state"]["hands"][seat])
    assert shown[0] == {seat: None}


@pytest.mark.parametrize("prompt", [0, 1])
def test_each_seat_has_its_own_slow_clock_and_place_in_the_inbox(start, db, prompt):
    both = bidders(site := start(db), clock="1d+1h")
    quick, slow = both[prompt], both[1 - prompt]
    assert quick.is_due() and slow.is_due()
    assert quick.look()["clock"]["running_seats"] == [0, 1]
    site.jump(3 * HOUR)
    assert quick.bid(1).json()["clock"]["running_seats"] == [1 - prompt]
    assert slow.is_due() and not quick.is_due()
    site.jump(5 * HOUR)
    slow.bid(2)
    assert (quick.hours_left()[prompt], quick.hours_left()[1 - prompt]) == (22, 17)
    assert len(sql(db, "SELECT * FROM turns")) == 2
    # Both are out of time by then, but one of them was first.
    site.jump(DAY)
    ending = eventually(lambda: quick.look()["ending"])
    assert exits(quick)[1 - prompt] == "out_of_time" and ending["data"]["rated"]
    assert ending["data"]["placings"][prompt]["result"] == "win"


@pytest.mark.parametrize("prompt", [0, 1])
def test_whoever_bids_first_a_forfeit_before_the_others_bid_is_unrated(start, sqlite_db, prompt):
    both = bidders(start(sqlite_db))
    both[prompt].bid(1)
    assert not both[0].post(f"/games/{both[0].game}/resign").json()["ending"]["data"]["rated"]


def test_when_all_run_out_at_once_nobody_wins(start, sqlite_db):
    ann, _ = bidders(site := start(sqlite_db), clock="1d/turn")
    site.jump(DAY + 1)
    eventually(lambda: ann.look()["status"] == "abandoned")
    assert exits(ann) == ["out_of_time"] * 2


def test_a_live_clock_flags_the_seat_that_has_not_bid(start, sqlite_db):
    ann, bob = bidders(site := start(sqlite_db), clock="10s/turn")
    page = Browser(site)
    page.http.cookies["adjourn_session"] = ann.http.headers["authorization"].split()[1]
    assert page.sit("goofspiel", ann.game).frame["clock"]["running_seats"] == [0, 1]
    site.jump(6)
    page.play({"type": "bid", "card": 1})
    site.jump(5)
    assert eventually(lambda: bob.look()["ending"]) and exits(bob) == [None, "out_of_time"]


def test_each_turn_is_announced_once_and_survives_a_rebuild(start, sqlite_db):
    with closing(Receiver()) as receiver:
        ann, bob = bidders(site := start(sqlite_db, receiver.settings), clock="1d/turn")
        ann.bid(1)
        bob.bid(2)
        _, *turns = receiver.accepted(5)
        assert [turn["seat"] for turn in turns] == [0, 1, 0, 1]
        assert len({turn["id"] for turn in turns}) == 4
        site.stop()
    before = sql(sqlite_db, "SELECT * FROM turns")
    run("rebuild", "--db", sqlite_db)
    assert sql(sqlite_db, "SELECT * FROM turns") == before


def test_a_tournament_is_bid_out_and_a_bid_gives_the_absent_no_longer(start, sqlite_db):
    plan = {"kind": "goofspiel", "options": {"cards": 2}, "games": 2, "show_up": "4m"}
    club = Club(site := start(sqlite_db), 2, **plan)
    club.start()
    ann, bob = (
        Bidder(site).using(p.http.headers["authorization"].split()[1]) for p in club.players
    )
    ann.game = bob.game = club.running()[0]["running"]
    seen, prize = ann.look()["version"], ann.look()["state"]["prize"]
    assert ann.bid(prize, seen).is_success and bob.bid(3 - prize, seen).is_success
    assert ann.bid(3 - prize).is_success and bob.bid(prize).is_success
    club.once(lambda _: club.points() == [1, 0] and club.running())

    ann.game = bob.game = club.running()[0]["running"]
    site.jump(3 * MINUTE)
    bob.bid(1)
    site.jump(MINUTE + 1)
    club.once(lambda tournament: tournament["status"] == "finished")
    assert club.points() == [1, 1]
