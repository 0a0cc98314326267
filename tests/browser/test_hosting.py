"""Real nginx and Caddy, as docs/hosting.md sets them up, but on loopback and on free ports."""

import re
import shutil
import socket
import subprocess
import tomllib
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import pytest
import trustme
from playwright.sync_api import expect

from adapters.web.server import _http1 as http1
from service.moderation import ban_networks, read_network
from tests.adapters.web.program import Program
from tests.browser.person import Person
from tests.harness.servers import ENVIRONMENT, ROOT
from tests.harness.waiting import PATIENCE, eventually, free_port


def documented(language, page="hosting.md", holding=""):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    return next(block for block in blocks if holding in block)


def nginx(recipe, port, folder):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    recipe = recipe.replace("listen 443", f"listen 127.0.0.1:{port}")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f" http {{ access_log off; {scratch}\n{recipe} }}"
    )
    return ["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]


def caddy(recipe, port, folder):
    recipe = recipe.replace("example.org {", f"localhost:{port} {{\nbind 127.0.0.1")
    (folder / "Caddyfile").write_text("{\nadmin off\nauto_https off\n}\n" + recipe)
    return ["caddy", "run", "--config", folder / "Caddyfile"]


@contextmanager
def proxying(program, port, server, folder, recipe=None):
    if not shutil.which(name := program.__name__):
        pytest.skip(f"{name} is not on PATH: `apt install {name}`")

    def listens():
        assert process.poll() is None, f"{name} did not start"
        with socket.socket() as sock:
            return sock.connect_ex(("127.0.0.1", port)) == 0

    certificate = trustme.CA().issue_cert("localhost")
    certificate.cert_chain_pems[0].write_to_path(folder / "chain.pem")
    certificate.private_key_pem.write_to_path(folder / "key.pem")
    recipe = (recipe or documented(name)).replace("/etc/ssl/example.org", str(folder))
    command = program(recipe.replace(":8080", f":{server.ports['http']}"), port, folder)
    homes = dict.fromkeys(["XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(folder))
    with subprocess.Popen(command, env=ENVIRONMENT | homes) as process:
        try:
            eventually(listens)
            yield
        finally:
            process.kill()


def hosted_at(port):
    written = tomllib.loads(documented("toml", holding="http.public_url"))
    url = written["http"]["public_url"].replace("example.org", f"localhost:{port}")
    return url, {"http.public_url": url, "proxy.trusted": written["proxy"]["trusted"]}


@pytest.mark.parametrize("program", [nginx, pytest.param(caddy, marks=pytest.mark.long_only)])
def test_friends_play_under_a_path_behind_tls(program, serve, sqlite_db, new_page, tmp_path):
    url, settings = hosted_at(port := free_port())
    with proxying(program, port, serve(sqlite_db, settings, web=True), tmp_path):
        how = {"ignore_https_errors": True}
        pages, failed = [new_page(SimpleNamespace(url=url), **how) for _ in range(2)], []
        for page in pages:
            page.on("response", lambda answer: answer.status >= 400 and failed.append(answer.url))
        pages[0].goto(url.rstrip("/"))
        expect(pages[0]).to_have_url(url)
        ann = Person(pages[0], "Ann").start("othello", "Invite a friend")
        link = ann.page.input_value("#link")
        assert link.startswith(f"{url}play/othello/")
        bob = Person(pages[1], "Bob").accept(link)
        expect(ann.stage).to_have_attribute("data-status", "playing")
        eventually(lambda: ann.click_something() or bob.click_something())
        bob.press("Resign")
        bob.press("Yes, resign")
        ann.press("Replay")
        expect(ann.page.locator("#story")).to_contain_text("resign")
        assert ann.page.url.startswith(f"{url}games/")
        cookies = ann.page.context.cookies()
        assert {(each["path"], each["secure"]) for each in cookies} == {("/games/", True)}
        assert not failed


@pytest.mark.parametrize("defence", ["the recipe", "the server"])
def test_an_upgrade_takes_nobody_past_a_ban(defence, serve, sqlite_db, tmp_path, monkeypatch):
    recipe = documented("nginx")
    if defence == "the recipe":
        monkeypatch.setattr(http1, "_without_other_upgrades", lambda request: request)
    else:
        # Operators have copied a recipe that passed every upgrade on.
        recipe = recipe.replace("$adjourn_upgrade;", "$http_upgrade;")
        recipe = recipe.replace("$adjourn_connection;", "upgrade;")
    url, settings = hosted_at(port := free_port())
    site = serve(sqlite_db, settings, web=True)
    ban_networks(site.service.context.database, [read_network("127.0.0.7")], "")
    banned = httpx.HTTPTransport(verify=False, local_address="127.0.0.7")
    upgrade = {"connection": "upgrade, http2-settings", "upgrade": "h2c", "http2-settings": ""}
    with (
        proxying(nginx, port, site, tmp_path, recipe),
        httpx.Client(transport=banned, trust_env=False, timeout=PATIENCE) as client,
    ):
        eventually(lambda: client.get(url).status_code == 403)
        assert client.get(url, headers=upgrade).status_code == 403


def test_the_documented_event_source_outlasts_a_restart(serve, sqlite_db, new_page, tmp_path):
    def finish_a_game():
        ada = Program(site).using(token)
        game = ada.post("/games", kind="othello", against="computer").json()["game"]
        assert ada.post(f"/games/{game}/resign").is_success
        return game

    url, settings = hosted_at(port := free_port())
    site = serve(sqlite_db, settings | {"ports.http": free_port()}, web=True)
    token = Program(site).post("/players", name="Ada").json()["token"]
    script = documented("js", "api.md").replace("https://games.example/", url)
    with proxying(nginx, port, site, tmp_path):
        page = new_page(SimpleNamespace(url=url), ignore_https_errors=True)
        page.goto("/another-page")
        page.evaluate("() => { window.heard = []; console.log = (game) => heard.push(game); }")
        page.add_script_tag(content=script.replace(".game.result", ".game.id"))
        games = [finish_a_game()]
        page.wait_for_function("heard.length === 1")
        with page.expect_response(lambda answer: answer.status == 502):
            site.stop()
        site.start()
        games.append(finish_a_game())
        page.wait_for_function("heard.length > 1")
        assert page.evaluate("heard") == games
