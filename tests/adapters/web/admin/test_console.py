"""`/admin`: whom it answers, and each thing that it does."""

import re
from functools import partial

import pytest

from service.moderation import ChatLine, NotDone, as_moderator, file_report
from tests.adapters.web.browser import Browser
from tests.adapters.web.pages.test_forms import Tab
from tests.adapters.web.program import Program
from tests.adapters.web.routes import every_route
from tests.harness.commands import answer, run
from tests.harness.snapshots import contents
from tests.harness.stored import sql, statuses


def appoint(site, name):
    browser = Browser(site, name)
    browser.id = answer("role", name, "moderator", "--db", site.db)["id"]
    return browser


def log_of(site):
    entries = reversed(answer("audit", "--db", site.db)["entries"])
    return [(each["by"], each["action"], each["reason"]) for each in entries if each["by_id"]]


def test_no_route_answers_anyone_else_and_a_role_ends_at_once(site):
    former, suspended, mal = appoint(site, "Ann"), appoint(site, "Bob"), Program(site, "Mal")
    routes = [route.split() for route in every_route(site) if " /admin" in route]
    for method, path in routes:
        assert method == "POST" or former.http.get(path.format(id=mal.id)).status_code == 200
    run("role", "Ann", "player", "--db", site.db)
    run("suspend", "Bob", "--db", site.db)
    outsiders = Browser(site), Browser(site, "Cy"), former, suspended
    before, form = contents(site.db), {"reason": "Why", "network": "192.0.2.1", "name": "Eve"}
    answers = [
        browser.http.request(method, path.format(id=mal.id), data=form)
        for browser in outsiders
        for method, path in routes
    ]
    assert {each.status_code for each in answers} == {403} and len(routes) > 18
    assert not any("Mal" in each.text for each in answers)
    assert contents(site.db)["audit_log"] == before["audit_log"]
    # A request may have been under way when the role was taken.
    with pytest.raises(NotDone, match="no longer"):
        site.run(as_moderator, site.service.context, former.id, pytest.fail)


def test_each_action_on_a_player_is_done_and_logged(site_on_each):
    site = site_on_each
    ann, mal, bob = appoint(site, "Ann"), Program(site, "<Mal>"), Program(site, "Bob")
    lost, unfinished = (
        bob.post("/games", kind=kind, against="friend").json()["game"]
        for kind in ("othello", "backgammon")
    )
    for game in (lost, unfinished):
        mal.post(f"/games/{game}/seat")
    for player in (bob, mal) * 2:
        if (at := player.get(f"/games/{lost}/seat").json())["legal"]:
            player.post(f"/games/{lost}/moves", move=at["legal"][0], seen=at["version"])
    bob.post(f"/games/{lost}/resign")
    assert f"/admin/players/{mal.id}" in Tab(ann, "/admin/players?name=<m")
    tab = Tab(ann, f"/admin/players/{mal.id}")
    assert "<Mal>" not in tab.page.text

    assert "give a reason" in tab.press("Suspend", games="resign", reason=" ")
    assert '<option value="resign" selected>' in tab and "playing" in statuses(site.db)
    assert "Annulled" in tab.press("Apply", reason="a")
    assert bob.get(f"/games/{lost}").json()["annulled"]
    assert "is taken" in tab.press("Save the name", name="Bob", lock="true", reason="b")
    assert mal.http.patch("/me", json={"name": "Worse"}).is_success
    assert "name locked" in tab.press("Save the name", name="", reason="b")
    assert mal.get("/me").json()["name"].startswith("Player ")
    assert mal.http.patch("/me", json={"name": "Worse"}).status_code == 403
    assert "They are suspended" in tab.press("Suspend", games="resign", reason="c")
    assert statuses(site.db) == ["finished"] * 2 and mal.post("/me/key").status_code == 403
    assert tab.press("End it", reason="d") and mal.post("/me/key").is_success

    tab.press("Issue a new code", sign_out="true", reason="e")
    (code,) = re.findall(r"code is <code>(.*?)<", tab.page.text)
    assert code in Tab(ann, tab.page.url) and code not in Tab(ann, f"/admin/players/{bob.id}")
    assert mal.get("/me").status_code == 401
    codes = mal.recovery_code, code
    assert [Program(site).post("/sign-ins", recovery_code=c).status_code for c in codes] == [
        422,
        201,
    ]

    assert "covers loopback" in tab.press("Ban their addresses", reason="f")
    assert "1 other player" in tab and "your own address" in tab
    assert not sql(site.db, "SELECT * FROM bans")
    actions = "annul", "lock name", "rename", "suspend", "unsuspend", "recover"
    assert log_of(site) == [("Ann", *each) for each in zip(actions, "abbcde", strict=True)]

    Tab(ann, f"/admin/players/{mal.id}/erase").press("Erase them for good", reason="g")
    assert [reason for *_, reason in log_of(site)] == [""] * 6 + ["g"]
    assert "Worse" not in repr(contents(site.db))


def test_only_the_operator_acts_on_a_moderator(site):
    ann, bob = appoint(site, "Ann"), appoint(site, "Bob")
    bob.start("mastermind")
    for action in ("suspend", "name", "recover", "annul", "ban", "erase"):
        refused = ann.post(f"/admin/players/{bob.id}/{action}", reason="Coup", sure="true")
        assert refused.status_code == 422 and "only the operator" in refused.text
    Browser(site, "Cy").post(f"/players/{bob.id}/report", reason="Unfair")
    ((report,),) = sql(site.db, "SELECT id FROM reports")
    assert "Unfair" in Tab(ann, "/admin/reports")
    assert not any("Unfair" in Tab(bob, p) for p in ("/admin/reports", f"/admin/players/{bob.id}"))
    assert "no report" in bob.post(f"/admin/reports/{report}/close", reason="Hush").text
    assert log_of(site) == [] and "Unfair" in run("reports", "--db", site.db).out
    assert answer("reports", "--close", report, "--db", site.db) == {"reports": [], "open": 0}


def test_reports_games_invitations_and_bans(site):
    ann, mal, bob = appoint(site, "Ann"), Program(site, "Mal"), Program(site, "Bob")
    game = mal.post("/games", kind="othello", against="computer").json()["game"]
    line = ChatLine(game, 3, "<b>Fool</b>")
    report = partial(file_report, reporter=bob.id, accused=mal.id, reason="", line=line)
    site.service.context.database.write(report)
    tab = Tab(ann, "/admin/reports")
    assert "&lt;b&gt;Fool" in tab.page.text and "No report" in tab.press("Close", reason="a")

    tab = Tab(ann, "/admin/results")
    assert "no result yet" in tab.press("Apply", game=game, reason="b") and f'"{game}"' in tab
    assert "is abandoned" in tab.press("Apply", action="abandon")

    tab = Tab(ann, "/admin/access").press("Make an invitation", uses="3", reason="c")
    assert "/join?invitation=" in tab and "3 sign-ups left" in tab
    assert "/join?invitation=" not in tab.press("Withdraw", reason="d")
    assert "not an address" in tab.press("Ban", network="example.org", reason="e")
    tab.press("Ban", network="192.0.2.0/24")
    assert "The ban is in force" in tab and "is lifted" in tab.press("Lift", reason="f")
    actions = "close report", "abandon", "invite", "uninvite", "ban", "unban"
    assert log_of(site) == [("Ann", *each) for each in zip(actions, "abcdef", strict=True)]
    assert "Nobody is banned yet" in tab.press("Ban", network="::/0", reason="g")
    assert "::/0" in tab.press("Ban it all the same")
    assert sql(site.db, "SELECT network, reason FROM bans") == [("::/0", "g")]
