"""The public API from another site's script, and HEAD."""

import httpx
import pytest

from tests.adapters.web.program import Program
from tests.clients.othello import WIPE_OUT, pair, play
from tests.harness.club import Club
from tests.harness.waiting import eventually

ELSEWHERE = {"origin": "https://elsewhere.example"}


@pytest.fixture
def client(site):
    with httpx.Client(base_url=site.url, headers=ELSEWHERE, trust_env=False) as client:
        yield client


def test_every_get_route_answers_head_and_the_public_ones_any_origin(site, client):
    play(*pair(site), WIPE_OUT)
    (game,) = site.api("games")["games"]
    one, other = (player["id"] for player in game["players"])
    Program(site, "Ada").post(f"/games/{game['id']}/analysis")
    eventually(lambda: site.api(f"games/{game['id']}/analysis")["status"] == "done")
    swiss = Club(site, 0, "swiss")
    described = client.get("/openapi.json").json()["paths"]
    public = {path: "security" not in on["get"] for path, on in described.items() if "get" in on}
    assert set(public.values()) == {True, False}
    for route, is_public in (public | {"/openapi.json": True, "/": False, "/play": False}).items():
        id = one if "players" in route else swiss.id if "tournaments" in route else game["id"]
        path = route.format(id=id, kind="othello", other=other)
        got, head = client.get(path), client.head(path)
        assert (head.status_code, head.content) == (got.status_code, b""), path
        assert head.headers.get("content-length") == got.headers.get("content-length"), path
        assert got.status_code == 200 or not is_public, path
        for answer in (got, head):
            assert answer.headers.get("access-control-allow-origin") == ("*" if is_public else None)
            assert "access-control-allow-credentials" not in answer.headers


def test_errors_can_be_read_too(client):
    for path in ("/api/v1/games/1", "/api/v1/games?limit=0"):
        assert client.get(path).headers["access-control-allow-origin"] == "*"


def test_a_preflight_allows_reading_only(client):
    def allowed(method, path):
        answer = client.options(path, headers={"access-control-request-method": method})
        return answer.is_success and "access-control-allow-origin" in answer.headers

    assert allowed("GET", "/api/v1/games")
    assert not allowed("POST", "/api/v1/players") and not allowed("GET", "/api/v1/me")
    assert client.post("/api/v1/players", json={"name": "Eve"}).status_code == 403
