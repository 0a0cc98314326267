"""What one player can do about another."""

from service.moderation._reports import LONGEST_REPORT, REPORTS_A_DAY
from tests.adapters.web.browser import Browser
from tests.adapters.web.pages.test_forms import Tab
from tests.adapters.web.program import Program
from tests.harness.stored import sql, statuses


def test_a_block_ends_challenges_and_pairing_both_ways_until_it_is_lifted(serve, db):
    site = serve(db, web=True)
    ann, mal = Program(site, "Ann"), Program(site, "Mal")

    def challenge(sender, to):
        return sender.post("/games", kind="othello", against="friend", opponent=to.id)

    assert challenge(mal, ann).is_success
    assert [ann.http.put(f"/me/blocks/{mal.id}").status_code for _ in range(2)] == [204] * 2
    assert statuses(db) == ["abandoned"]
    assert challenge(mal, ann).is_client_error and challenge(ann, mal).is_client_error
    for player in (ann, mal):
        player.post("/games", kind="othello", against="anyone", clock="3d/turn")
    assert "playing" not in statuses(db)
    assert ann.get("/me/blocks").json() == {"blocks": [{"id": mal.id, "name": "Mal"}]}
    assert (
        mal.get("/me/blocks").json()["blocks"]
        == mal.get("/me/export").json()["more"]["blocks"]
        == []
    )
    assert [ann.http.put(f"/me/blocks/{id}").status_code for id in (ann.id, 7, 10**30)] == [
        422,
        404,
        404,
    ]
    assert ann.http.delete(f"/me/blocks/{mal.id}").is_success and challenge(mal, ann).is_success


def test_reports_are_limited_kept_from_the_accused_and_erased_with_them(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    ann, mal = Program(site, "Ann"), Program(site, "Mal")

    def report(reason, player=mal.id):
        return ann.post("/reports", player=player, reason=reason).status_code

    assert [report(" "), report("x" * (LONGEST_REPORT + 1)), report("x", ann.id)] == [422] * 3
    assert report("x", 10**30) == 404 and [report("Rude\n\x1b[2J") for _ in range(2)] == [204] * 2
    assert sql(sqlite_db, "SELECT reason FROM reports") == [(r"Rude \x1b[2J",)]
    assert [report(str(n)) for n in range(REPORTS_A_DAY)][-2:] == [204, 429]
    assert len(ann.get("/me/export").json()["more"]["reports"]) == REPORTS_A_DAY
    assert mal.get("/me/export").json()["more"]["reports"] == []
    mal.http.delete("/me")
    assert not sql(sqlite_db, "SELECT * FROM reports")


def test_the_page_blocks_reports_and_unblocks(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    ann, mal = Browser(site, "Ann"), Program(site, "Mal")
    tab = Tab(ann, f"/players/{mal.id}/report")
    assert "have your report" in tab.press(
        "Send the report", reason="\N{ANGRY FACE}" * LONGEST_REPORT
    )
    assert "You block them" in tab.press("Block")
    assert "Nobody. You can block" in Tab(ann, "/account").press("Unblock")
