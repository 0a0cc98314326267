"""Nothing hidden on any route."""

import json
import re

import pytest

from adapters.web.api import _history as history
from adapters.web.pages import _play as play
from adapters.web.pages import _public as public
from engines.loveletter import cards as letters
from engines.rummy import cards as rummy
from tests.adapters.web.browser import Browser
from tests.clients.mastermind import Mastermind
from tests.clients.othello import WIPE_OUT, Othello
from tests.clients.othello import play as play_othello
from tests.harness.chance import Rigged
from tests.harness.stored import sql


def every_page(site, browser):
    """Of every route that can be asked for, with every id that there is."""
    ids = sql(site.db, "SELECT id FROM games ORDER BY opened_at")
    ids += sql(site.db, "SELECT id FROM players ORDER BY created_at")
    ((kind,), *_) = sql(site.db, "SELECT kind FROM games")
    routes = [
        r.path for m in (history, public, play) for r in m.router.routes if "GET" in r.methods
    ]
    browser.post("/play/code-noted")
    routes = [re.sub(r"{(?!kind).*?}", "{id}", route) for route in routes]
    paths = [route.format(id=id, kind=kind) for route in routes for (id,) in ids]
    paths += [f"/api/v1/games/{ids[0][0]}/events?states=true"]
    paths += [f"/api/v1/games/{ids[0][0]}?version={version}" for version in range(14)]
    return "\n".join(browser.http.get(path).text for path in dict.fromkeys(paths))


def without_ids_and_times(site, text):
    text = re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+Z|\d\d \w{3} \d{4}, \d\d:\d\d", "TIME", text)
    for (id,) in sql(site.db, "SELECT id FROM games UNION SELECT id FROM players"):
        text = text.replace(str(id), "ID")
    for port in site.ports.values():
        text = text.replace(f":{port}<", ":PORT<")
    return text


def swapped(deck, one, other):
    deck = list(deck)
    deck[one], deck[other] = deck[other], deck[one]
    return deck


def deal_rummy(host, seat_request):
    host.next()
    host.play({"type": "begin"})
    host.play({"type": "draw"})


def deal_letters(host, seat_request):
    host.next()
    host.play({"type": "set_ready", "ready": True})
    seat_request.until("table")
    seat_request.play({"type": "set_ready", "ready": True})
    host.play_until(lambda frame: frame["status"] == "playing")


@pytest.mark.parametrize(
    ("kind", "deal", "worlds"),
    [
        # The host's hand and the stock differ; the guest's hand and the pile do not.
        ("rummy", deal_rummy, [rummy.DECK, swapped(swapped(rummy.DECK, 0, 40), 27, 51)]),
        ("loveletter", deal_letters, [letters.DECK, swapped(swapped(letters.DECK, 0, 15), 1, 13)]),
        ("mastermind", None, [[0, 1, 2, 3], [5, 5, 4, 4]]),
    ],
    ids=["rummy", "loveletter", "mastermind"],
)
def test_games_that_differ_only_in_secrets_look_the_same(serve, tmp_path, kind, deal, worlds):
    during, after = [], []
    for number, secret in enumerate(worlds):
        rng = Rigged(decks=[secret]) if deal else Rigged(numbers=secret)
        site = serve(str(tmp_path / f"{number}.db"), rng=rng, web=True)
        host, other = Browser(site, "Host").start(kind, "friend"), Browser(site, "Other")
        if deal:
            deal(host, other.sit(kind, host.game))
            while other.frame["version"] < host.frame["version"]:
                other.next()
        watcher = Browser(site).connect(f"/live/{kind}/{host.game}")
        frames = [m for m in other.heard + watcher.heard if m["type"] == "table"]
        frames = [{**frame, "legal": None} for frame in frames]
        frames.append(other.sit(kind, host.game).first)
        during.append(without_ids_and_times(site, json.dumps(frames) + every_page(site, other)))
        host.ask("resign")
        after.append(site.api(f"games/{host.game}")["state"])
    assert during[0] == during[1]
    assert after[0] != after[1]


def test_no_address_user_id_or_credential_is_shown(site, logged):
    users = 3_141_592_653, 2_718_281_828
    white, black = (Othello(site, user, source="127.45.67.89") for user in users)
    black.join(white.join(1))
    play_othello(black, white, WIPE_OUT)
    Mastermind(site, "Ada", source="127.45.67.90").start()
    browser = Browser(site, "Grace")
    session = browser.http.cookies["adjourn_session"]
    shown = every_page(site, browser) + str(logged)
    digests = [digest for (digest,) in sql(site.db, "SELECT digest FROM credentials")]
    for secret in ["127.45.67", session, *digests, *map(str, users), *(f"{u:x}" for u in users)]:
        assert secret not in shown
    assert site.api("games", player=users[0])["games"] == []


def test_a_private_table_is_not_found_until_it_starts(site):
    host, stranger = Browser(site, "Host").start("othello", "friend"), Browser(site)
    assert str(host.game) in host.http.get("/play").text
    assert site.get(f"/api/v1/games/{host.game}").status_code == 404
    assert stranger.connect(f"/live/othello/{host.game}").first["type"] == "goodbye"
    ((player,),) = sql(site.db, "SELECT id FROM players")
    for path in ("/", "/games", "/api/v1/games", f"/api/v1/players/{player}", f"/players/{player}"):
        assert str(host.game) not in site.get(path).text
    Browser(site, "Guest").sit("othello", host.game)
    assert site.api(f"games/{host.game}")["status"] == "playing"
