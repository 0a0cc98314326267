import time

import pytest
from sqlalchemy import event

from service.push._delivering import SECOND_LOOK_SECONDS
from service.push._owed import PAUSE_SECONDS
from tests.adapters.web.browser import Browser
from tests.adapters.web.duels import begin, begin_on_turn_of, challenge, move
from tests.adapters.web.program import Program
from tests.fixtures.stored_games import move as move_data
from tests.harness.club import Club
from tests.harness.commands import is_sound, run
from tests.harness.push_service import Phone, PushService
from tests.harness.stored import sql
from tests.harness.waiting import eventually

HOUR, DAY = 3600, 86400


@pytest.fixture
def service():
    yield (service := PushService())
    service.close()


@pytest.fixture
def site(serve, sqlite_db, service):
    return serve(sqlite_db, service.settings, web=True)


def two(site, service):
    """Ann has a phone."""
    ann, bob = Program(site, "Ann"), Program(site, "Bob")
    return ann, bob, Phone(service).subscribe(ann)


def told(site, phone, after=PAUSE_SECONDS):
    site.jump(after)
    return phone.next()


def is_silent(site, phone, after=PAUSE_SECONDS):
    """It waits until every job that has fallen due has run."""
    site.jump(after)
    now = site.call(site.service.context.uptime.stamp)
    due = "SELECT 1 FROM jobs WHERE kind = 'push' AND due <= :now"
    eventually(lambda: not sql(site.db, due, now=now))
    return not phone.unread


def subscriptions(site):
    return len(sql(site.db, "SELECT 1 FROM push_subscriptions"))


def moved_to(site, *programs):
    for each in programs:
        each.http.base_url = f"{site.url}/api/v1"


def sit(site, program, game):
    browser = Browser(site)
    browser.post("/play/recover", code=program.recovery_code)
    return browser.sit("othello", game)


def test_a_challenge_a_turn_its_deadline_and_the_result_are_each_told_once(serve, db, service):
    ann, bob, phone = two(site := serve(db, service.settings, web=True), service)
    game = challenge(bob, ann, clock="3d/turn")
    asked = told(site, phone)
    assert (asked["title"], asked["body"]) == ("Othello with Bob", "Bob challenges you.")
    assert asked["path"] == f"/play/othello/{game}" and asked["claims"]["sub"] == site.url
    assert 0 < asked["claims"]["exp"] - time.time() < DAY
    if not ann.post(f"/games/{game}/seat").json()["legal"]:
        move(bob, game)
    turn = told(site, phone)
    assert turn["body"] == "It is your turn. You have 2 days 23 hours left."
    assert 71 * HOUR < int(turn["headers"]["ttl"]) < 72 * HOUR
    assert turn["headers"]["topic"] == asked["headers"]["topic"]
    assert is_silent(site, phone, 59 * HOUR)
    warning = told(site, phone, HOUR + 60)
    assert warning["body"].startswith("Your time is running out. You have 11 hours")
    assert (turn["headers"]["urgency"], warning["headers"]["urgency"]) == ("normal", "high")
    site.jump(12 * HOUR)
    eventually(lambda: bob.get(f"/games/{game}").json()["ended_at"])
    assert told(site, phone)["body"] == "You lost: you ran out of time."
    assert is_silent(site, phone, 30 * DAY) and is_sound(db)
    assert len({len(body) for _, _, body, _ in phone.requests}) == 1


def test_nothing_is_sent_for_what_is_over(site, service):
    ann, bob, phone = two(site, service)
    with site.time_stopped():
        move(ann, begin_on_turn_of(ann, bob, clock="3d/turn"))
        ann.post(f"/games/{challenge(bob, ann, clock='3d/turn')}/decline")
        bob.post(f"/games/{begin(ann, bob, clock='3d/turn')[0]}/resign")
        assert ann.http.post("/me/seen", json={}).status_code == 204
    assert is_silent(site, phone)
    game = begin_on_turn_of(ann, bob, clock="1d/turn")
    assert told(site, phone)["type"] == "turn.started"
    move(ann, game)
    assert is_silent(site, phone, 23 * HOUR)


@pytest.mark.parametrize("servers", [1, 2])
def test_nothing_is_sent_to_the_table_but_whoever_leaves_it_is_told(
    serve, request, service, servers
):
    db = request.getfixturevalue("sqlite_db" if servers == 1 else "postgres_db")
    site = serve(db, service.settings | {"lease": "1d"}, web=True)
    ann, bob, phone = two(site, service)
    other = site if servers == 1 else serve(db, service.settings | {"lease": "1d"}, web=True)
    with site.time_stopped(), other.time_stopped():
        game = begin_on_turn_of(ann, bob, clock="3d/turn")
        table = sit(other, ann, game)
    assert is_silent(site, phone)
    table.close()
    eventually(lambda: not sql(db, "SELECT 1 FROM visits WHERE left_at IS NULL"))
    assert told(site, phone, SECOND_LOOK_SECONDS)["type"] == "turn.started"
    assert is_silent(site, phone, 10)


def test_a_running_turn_is_warned_of_but_not_during_a_holiday(site, service):
    ann, bob = Program(site, "Ann"), Program(site, "Bob")
    begin_on_turn_of(ann, bob, clock="1d/turn")
    begin_on_turn_of(ann, bob, clock="3d/turn")
    phone = Phone(service).subscribe(ann)
    assert "5 hours" in told(site, phone, 18 * HOUR + 60)["body"]
    ann.post("/me/holiday", days=10)
    eventually(lambda: not sql(site.db, "SELECT 1 FROM turns"))
    assert is_silent(site, phone, 9 * DAY)
    ann.http.delete("/me/holiday")
    eventually(lambda: len(sql(site.db, "SELECT 1 FROM turns")) == 2)
    assert [told(site, phone)["body"][:16] for _ in range(2)] == ["It is your turn."] * 2
    assert told(site, phone, 5 * HOUR)["body"].startswith("Your time is running out.")


def test_both_players_hear_that_a_tournaments_live_game_has_started(site, service):
    club = Club(site, 2, "round_robin", clock="5m+3s")
    phones = [Phone(service).subscribe(each) for each in club.players]
    club.start()
    eventually(club.running)
    assert all(told(site, each)["path"].startswith("/play/othello/") for each in phones)


def test_a_message_outlives_a_crash(spawn, sqlite_db, service):
    ann, bob, phone = two(site := spawn(sqlite_db, service.settings, web=True), service)
    service.status = 503
    ann.post(f"/games/{(game := challenge(bob, ann, clock='3d/turn'))}/seat")
    bob.post(f"/games/{game}/resign")
    site.kill()
    service.status = 201
    sql(sqlite_db, "UPDATE jobs SET due = 0 WHERE kind = 'push'")
    site.start()
    assert phone.next()["body"] == "You won: Bob resigned."


def test_the_key_the_subscription_and_what_is_owed_survive_backup_and_export(
    site, service, serve, db, tmp_path
):
    assert not sql(site.db, "SELECT 1 FROM push_keys")
    ann, bob, phone = two(site, service)
    # What an import would refuse must never be stored.
    bob.http.put("/me/push", json=Phone(service).subscription, headers={"host": "a\tb"})
    assert subscriptions(site) == 2
    begin_on_turn_of(ann, bob, clock="1d/turn")
    told(site, phone), is_silent(site, phone)
    run("backup", backup := str(tmp_path / "backup.db"), "--db", site.db)
    site.stop()
    move_data(backup, target := db if "://" in db else str(tmp_path / "copy.db"))
    settings = service.settings | {"push.contact": "mailto:club@example.org"}
    warning = told(serve(target, settings), phone, 19 * HOUR)
    assert "running out" in warning["body"]
    assert warning["claims"]["sub"] == "mailto:club@example.org"


def test_a_busy_service_is_tried_again_when_it_says_for_that_device_alone(site, service, request):
    request.addfinalizer((busy := PushService()).close)
    site.stop()
    both = {"push.services": f"{service.origin}, {busy.origin}"}
    site = request.getfixturevalue("serve")(site.db, both, web=True)
    ann, bob, phone = two(site, service)
    token = ann.post("/sign-ins", recovery_code=ann.recovery_code).json()["token"]
    tablet = Phone(busy).subscribe(Program(site).using(token))
    busy.status, busy.answer_headers = 429, {"retry-after": "600"}
    challenge(bob, ann, clock="3d/turn")
    told(site, phone), is_silent(site, tablet)
    busy.status = 201
    assert is_silent(site, tablet, 500)
    assert told(site, tablet, 101)["type"] == "challenge.received" and not phone.unread


@pytest.mark.parametrize(("status", "kept"), [(404, 0), (410, 0), (403, 1), (307, 1)])
def test_a_refusal_is_final_and_no_redirect_is_followed(site, service, status, kept):
    ann, bob, phone = two(site, service)
    service.status, service.answer_headers = status, {"location": f"{service.origin}/elsewhere"}
    challenge(bob, ann, clock="3d/turn")
    assert is_silent(site, phone) and is_silent(site, phone, DAY)
    assert [each[0] for each in service.requests] == [phone.path] * 2
    assert subscriptions(site) == kept == bool(ann.get("/me/push").json()["endpoint"])


def test_a_subscription_ends_with_its_sign_in_or_when_its_browser_changes_hands(serve, db, service):
    ann, bob, phone = two(site := serve(db, service.settings, web=True), service)
    assert ann.http.put("/me/push", json=phone.subscription).is_success
    (own,) = ann.get("/me/export").json()["more"]["push_subscriptions"]
    assert own["endpoint"] == phone.subscription["endpoint"] and "auth" not in own
    assert is_silent(site, phone)
    phone.subscribe(bob)
    assert ann.get("/me/push").json()["endpoint"] is None and subscriptions(site) == 1
    with site.time_stopped():
        challenge(ann, bob, clock="3d/turn")
        bob.http.delete(f"/me/sign-ins/{bob.get('/me/sign-ins').json()['sign_ins'][0]['id']}")
    assert subscriptions(site) == 0 and is_silent(site, phone)
    for path in ("/me/push", "/me"):
        phone.subscribe(ann)
        assert ann.http.delete(path).status_code == 204 and subscriptions(site) == 0


def test_only_a_listed_service_is_subscribed_to_or_sent_to(site, service, serve):
    ann, bob, phone = two(site, service)
    site.stop()
    moved_to(site := serve(site.db, {"push.services": "push.example"}, web=True), ann, bob)
    refused = ann.http.put("/me/push", json=phone.subscription)
    assert refused.status_code == 422 and "push.services" in refused.json()["error"]
    challenge(bob, ann, clock="3d/turn")
    assert is_silent(site, phone)
    site.stop()
    moved_to(site := serve(site.db, {"push.services": ""}, web=True), ann)
    assert ann.http.put("/me/push", json=phone.subscription).status_code == 403
    assert ann.get("/me/push").json()["public_key"] is None
    assert "Notifications" not in Browser(site, "Cy").http.get("/account").text


def test_a_bad_or_hasty_subscription_is_refused_and_loses_nothing(serve, sqlite_db, service):
    limits = {"limits.trusted": "", "limits.subscriptions_per_hour": 1}
    ann, _, phone = two(serve(sqlite_db, service.settings | limits, web=True), service)
    good = Phone(service).subscription
    wrong_keys = [{"p256dh": "B" + "A" * 86}, {"p256dh": "é"}, {"auth": "c2hvcnQ"}, {"auth": 7}]
    wrong_keys.append({"auth": good["keys"]["auth"] + "=" * 1000})
    wrong = [{"keys": good["keys"] | each} for each in wrong_keys]
    wrong += [{"endpoint": good["endpoint"] + end} for end in ("\0", "a" * 2048)]
    assert {ann.http.put("/me/push", json=good | each).status_code for each in wrong} == {422}
    assert ann.http.put("/me/push", json=good).status_code == 429
    assert ann.get("/me/push").json()["endpoint"] == phone.subscription["endpoint"]


def test_a_slow_move_costs_one_look_up_and_a_live_game_none(site, service):
    ann, bob = Program(site, "Ann"), Program(site, "Bob")
    slow, mover, _ = begin(ann, bob, clock="3d/turn")
    blitz, first, second = begin(ann, bob, clock="5m+3s")
    statements = []

    def note(connection, cursor, statement, *_):
        statements.extend([statement] * ("push_" in statement))

    event.listen(site.service.context.database.engine, "before_cursor_execute", note)
    while not (table := move(first, blitz))["ending"]:
        first, second = (first, second) if table["legal"] else (second, first)
    assert not statements
    move(mover, slow)
    assert len(statements) == 1 and not sql(site.db, "SELECT 1 FROM jobs WHERE kind = 'push'")


def test_a_line_of_chat_is_told_beside_the_turn_and_without_its_text(site, service):
    ann, bob, phone = two(site, service)
    game = begin_on_turn_of(ann, bob, clock="3d/turn")
    bob.post(f"/games/{game}/chat", text="Over to you")
    chat, turn = sorted([told(site, phone)["body"], phone.next()["body"]])
    assert chat == "Bob has written in the chat." and turn.startswith("It is your turn.")
