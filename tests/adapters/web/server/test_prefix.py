"""The site under `http.public_url`."""

import re
from types import SimpleNamespace

import pytest

from adapters._registry import GAMES
from service.settings._parsers import site_url
from tests.adapters.web.browser import Browser
from tests.harness.crawling import crawl
from tests.harness.servers import ROOT

PUBLIC = "http://example.org"


def under(server, root, name=None):
    """A browser whose proxy passes on neither the host nor the scheme."""
    return Browser(SimpleNamespace(url=server.url + root), name, origin=PUBLIC)


@pytest.fixture
def site(serve, sqlite_db):
    """Under a prefix that is also one of the site's own paths."""
    return serve(sqlite_db, {"http.public_url": f"{PUBLIC}/games/"}, web=True)


def test_every_link_form_redirect_and_import_stays_under_the_prefix(serve, sqlite_db):
    server = serve(sqlite_db, {"http.public_url": f"{PUBLIC}/a/b"}, web=True)
    ann, bob = under(server, "/a/b", "Ann"), under(server, "/a/b", "Bob")
    bob.sit("othello", ann.start("othello", "friend").game).ask("resign")
    tables = [f"/a/b/play/{game.kind}/{ann.start(game.kind).game}" for game in GAMES]
    invitation = f"/a/b/play/othello/{bob.start('othello', 'friend').game}"
    seen = set()
    for player_session in (ann, under(server, "/a/b")):
        for response in crawl(player_session.http, "/a/b/", invitation, *tables):
            seen.add(path := response.url.path)
            assert path.startswith("/a/b/")
            assert response.status_code < 400, path
            assert not re.findall(r'(?:href|src|action)="/(?!a/b/)[^"]*', response.text), path
    assert {"/a/b/players", "/a/b/static/drawing.js", "/a/b/static/rummy/board.css"} <= seen


def test_scripts_make_their_addresses_with_the_helper():
    bare = re.compile(
        r"""(?:fetch\(|assign\(|EventSource\(|href: |href = |"", )["`]/|location\.origin"""
    )
    scripts = list((ROOT / "adapters").rglob("*.js"))
    assert scripts
    assert not [script.name for script in scripts if bare.search(script.read_text("utf-8"))]


@pytest.mark.parametrize(
    ("path", "location"),
    [
        ("/", "/games/"),
        ("/games", "/games/"),
        ("/games/games/?kind=rummy", "/games/games?kind=rummy"),
        ("/games/scoreboards", f"/games/scoreboards/{GAMES[0].kind}"),
    ],
)
def test_redirects(site, path, location):
    assert site.get(path).headers["location"] == location


def test_outside_the_prefix_there_are_only_the_probes_and_the_api(site):
    for path in ("/healthz", "/readyz", "/api/v1/games"):
        assert site.get(path).status_code == site.get(f"/games{path}").status_code == 200
    assert "pass the path on whole" in site.get("/play").text
    assert site.get("/games/openapi.json").json()["servers"] == [{"url": "/games"}]
    assert "error" in site.get("/games/api/v1/games/1").json()


def test_cookies_keep_to_the_prefix_and_beat_those_of_the_whole_host(site):
    ann = under(site, "/games", "Ann")
    assert {cookie.path for cookie in ann.http.cookies.jar} == {"/games/"}
    both = f"adjourn_session={ann.http.cookies['adjourn_session']}; adjourn_session=old"
    assert "Ann" in site.get("/games/play", headers={"cookie": both}).text
    ann.post("/play/sign-out")
    assert "adjourn_session" not in ann.http.cookies


def test_a_rewritten_script_is_cached_like_any_other(site):
    first = site.get("/games/static/othello/board.js")
    assert '"/games/static/drawing.js"' in first.text
    again = site.get(first.url.path, headers={"if-none-match": first.headers["etag"]})
    assert again.status_code == 304


def test_a_refused_origin_names_the_setting(site):
    stranger = Browser(site, origin="https://elsewhere.example")
    response = stranger.post("/games/play", name="Eve")
    assert response.status_code == 403
    assert "http.public_url" in response.text


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (" HTTPS://Example.org:443/Games ", "https://example.org/Games/"),
        ("http://[::1]:8080", "http://[::1]:8080/"),
        ("https://bücher.example/a/b/", "https://xn--bcher-kva.example/a/b/"),
    ],
)
def test_the_setting_is_read_as_a_browser_would(written, read):
    assert site_url(written) == read


@pytest.mark.parametrize(
    "written",
    ["/games/", "example.org", "ftp://a/", "http://u@a/", "http://a/?b", "http://a/../", "http://a:b/",
     'http://a/"/', "http://a//b", 5],
)  # fmt: skip
def test_what_is_no_address_of_a_site_is_refused(written):
    with pytest.raises(ValueError, match=r"an address such as|text"):
        site_url(written)
