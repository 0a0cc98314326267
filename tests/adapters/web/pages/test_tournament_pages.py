"""A tournament's pages and forms, without a browser."""

import re

from tests.adapters.web.browser import Browser
from tests.harness.club import Club
from tests.harness.stored import sql

PLAN = {"kind": "backgammon", "format": "knockout", "clock": "5m+3s", "backgammon.points": 3}


def test_a_newcomer_holds_a_private_one_and_manages_it(site):
    ada, bob, cy = Browser(site), Browser(site), Browser(site, "Cy")
    refused = ada.post(
        "/tournaments/new", **PLAN, name="Ada", title="<i>Cup", starts_at="2001-01-01"
    )
    assert (refused.status_code, "in the past" in refused.text) == (422, True)
    assert 'value="&lt;i&gt;Cup"' in refused.text and '"knockout" selected' in refused.text
    sent = PLAN | {"title": "<i>Cup", "private": "true", "rounds": 5, "once": "x"}
    (path,) = {ada.post("/tournaments/new", **sent).headers["location"] for _ in range(2)}
    invitation = re.search(r"\?invitation=([\w-]+)", ada.http.get(path).text)[1]
    assert "Cup" in ada.http.get("/tournaments").text
    assert "Cup" not in cy.http.get("/tournaments").text
    assert invitation not in cy.http.get(path).text + cy.http.get(f"{path}/manage").text
    assert cy.post(f"{path}/enter").status_code == 403
    assert invitation in bob.http.get(path, params={"invitation": invitation}).text
    for browser in (ada, bob, cy):
        assert browser.post(f"{path}/enter", name="Bob", invitation=invitation).status_code == 303
    assert bob.post(f"{path}/start").status_code == 403
    ((cy_id,),) = sql(site.db, "SELECT id FROM players WHERE name = 'Cy'")
    assert ada.post(f"{path}/remove", player=cy_id).status_code == 303
    table = ada.post(f"{path}/start").headers["location"]
    assert table.startswith("/play/backgammon/") and table in bob.http.get(path).text
    assert path in bob.http.get(table).text and "Tournament · " in bob.http.get("/play").text
    assert "needs a winner" in ada.post(f"{path}/result", round=1, board=1, result="drawn").text
    assert ada.post(f"{path}/result", round="one").status_code == 422
    assert ada.post(f"{path}/cancel").status_code == 303
    page = bob.http.get(path).text
    assert "Cancelled" in page and "<i>" not in page
    assert Browser(site).post(f"{path}/withdraw").status_code == 403


def test_a_finished_one_is_in_its_players_profiles_and_every_address_answers(site):
    club = Club(site, 3, "swiss", rounds=2)
    club.start()
    club.play_out()
    assert "Place 1 of 3" in site.get(f"/players/{club.players[0].id}").text
    assert "Winter Open" in site.get(f"/tournaments?player={club.players[0].id}").text
    assert site.get(f"/games?tournament={club.id}").text.count('href="/games/') == 2
    for query in ("round=1", "round=-3&page=0", f"round={10**30}&page=99", "invitation=%00%ff"):
        assert "Player A</bdi></strong> wins" in site.get(f"{club.path}?{query}").text
    for path in ("7", f"{10**30}", f"{10**30}/pulse", "7/manage"):
        assert site.get(f"/tournaments/{path}").status_code == 404
