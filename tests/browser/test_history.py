from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from tests.harness.results import add_results

ZONE = "Pacific/Kiritimati"


def test_times_are_shown_and_searched_in_the_reader_s_zone(site, new_page):
    add_results(site.service.context.database, "rummy", {"ann": 1, "bob": 0})
    (game,) = site.api("games")["games"]
    local = datetime.fromisoformat(game["opened_at"]).astimezone(ZoneInfo(ZONE))
    page = new_page(site, timezone_id=ZONE, locale="en-GB")
    page.goto("/games")
    page.get_by_label("From").fill(str(local.date()))
    page.get_by_label("Before").fill(str(local.date() + timedelta(days=1)))
    page.get_by_role("button", name="Search").click()
    page.wait_for_url("**zone=Pacific*")
    expect(page.locator("time")).to_contain_text(f"{local:%Y, %H:%M}")


def test_another_site_s_script_reads_the_api_but_never_with_cookies(site, new_page):
    page = new_page(site, bypass_csp=True)
    page.goto(site.url.replace("127.0.0.1", "localhost"))
    read = """([url, credentials]) =>
        fetch(url, { credentials }).then((answer) => answer.status, () => "blocked")"""
    games, me = f"{site.url}/api/v1/games", f"{site.url}/api/v1/me"
    assert page.evaluate(read, [games, "omit"]) == 200
    assert page.evaluate(read, [games, "include"]) == "blocked"
    assert page.evaluate(read, [me, "include"]) == "blocked"
