"""The installed app and its notifications. Only the browser's own push service is stood in for."""

import json
import shutil
from types import SimpleNamespace

import numpy
import pytest
import zxingcpp
from playwright.sync_api import expect, sync_playwright

from tests.adapters.web.duels import begin_on_turn_of
from tests.adapters.web.program import Program
from tests.browser.conftest import NAMES, QUIET
from tests.browser.test_accessibility import faults_of
from tests.harness.push_service import Phone, PushService
from tests.harness.waiting import PATIENCE, eventually, free_port

# The real `subscribe` would call on Google, and the headless shell refuses all permission.
SUBSCRIBING = """subscription => {
  let permission = localStorage.getItem("key") ? "granted" : "default";
  Object.defineProperty(Notification, "permission", { get: () => permission });
  Notification.requestPermission = async () => (permission = "granted");
  const held = { ...subscription, toJSON: () => subscription };
  held.unsubscribe = async () => localStorage.removeItem("key");
  PushManager.prototype.getSubscription = async () => (localStorage.getItem("key") ? held : null);
  PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
    localStorage.setItem("key", applicationServerKey);
    return held;
  };
}"""
SHOWN = """async () => (await (await navigator.serviceWorker.ready).getNotifications())
  .map(({ title, body, data }) => [title, body, data])"""
PIXELS = """async svg => {
  const size = 200, drawn = new OffscreenCanvas(size, size).getContext("2d");
  drawn.fillStyle = "#fff";
  drawn.fillRect(0, 0, size, size);
  drawn.scale(...Array(2).fill(size / svg.viewBox.baseVal.width));
  drawn.stroke(new Path2D(svg.querySelector("[stroke]").getAttribute("d")));
  const reds = drawn.getImageData(0, 0, size, size).data.filter((_, n) => n % 4 === 0);
  return reds.join();
}"""


@pytest.fixture(scope="module")
def chromium(pytestconfig):
    """Only the whole browser shows notifications. It costs much more, so it is for `--long`."""
    names = ["chromium"] if pytestconfig.getoption("--long") else NAMES
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium: `apt install chromium`")
    expect.set_options(timeout=PATIENCE * 1000)
    flags = [*QUIET, "--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def service():
    yield (service := PushService())
    service.close()


def see_it_shown(page, devtools, site, message, address):
    """The worker shows the message, and opening its game closes it."""
    workers = []
    devtools.on(
        "ServiceWorker.workerRegistrationUpdated", lambda e: workers.extend(e["registrations"])
    )
    devtools.send("ServiceWorker.enable")
    eventually(lambda: page.evaluate("1") and workers)
    pushed = {"origin": site.url, "registrationId": workers[0]["registrationId"]}
    devtools.send("ServiceWorker.deliverPushMessage", pushed | {"data": json.dumps(message)})
    shown = eventually(lambda: page.evaluate(SHOWN))
    assert shown == [["Othello with Bob", message["body"], address]]
    page.goto(address)
    eventually(lambda: not page.evaluate(SHOWN))


def test_a_phone_signs_in_by_qr_code_installs_and_is_notified_under_a_prefix(
    serve, sqlite_db, new_page, service, long
):
    home = f"http://127.0.0.1:{(port := free_port())}/club/"
    settings = service.settings | {"ports.http": port, "http.public_url": home}
    site = serve(sqlite_db, settings | {"private_history": True}, web=True)
    ann, bob, phone = Program(site, "Ann"), Program(site, "Bob"), Phone(service)
    page = new_page(SimpleNamespace(url=home), viewport={"width": 390, "height": 844})
    page.context.grant_permissions(["notifications"])
    page.add_init_script(f"({SUBSCRIBING})({json.dumps(phone.subscription)})")
    devtools = page.context.new_cdp_session(page)
    page.goto(ann.post("/me/sign-in-link").json()["url"])
    page.get_by_role("button", name="Sign in").click()
    page.goto("account")
    page.keyboard.press("Shift")
    page.get_by_role("button", name="Sign in another device").click()
    pixels = page.locator("#qr-code svg").evaluate(PIXELS)
    assert not (long and faults_of(page))

    page.context.clear_cookies()
    picture = numpy.array(pixels.split(","), "uint8").reshape(200, 200)
    page.goto(zxingcpp.read_barcode(picture).text)
    assert not (long and faults_of(page))
    page.keyboard.press("Shift")
    manifest = devtools.send("Page.getAppManifest")
    assert not manifest["errors"]
    assert manifest["manifest"]["scope"] == manifest["manifest"]["startUrl"] == home
    icons = [each["url"] for each in manifest["manifest"]["icons"]]
    assert [page.request.get(each).headers["content-type"] for each in icons] == ["image/png"] * 3
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("h1")).to_have_text("Hello, Ann")

    begin_on_turn_of(bob, ann, clock="1d/turn")
    page.reload()
    page.keyboard.press("Shift")
    page.get_by_role("link", name="Set it up").click()
    page.keyboard.press("Shift")
    page.get_by_role("button", name="Turn notifications on").click()
    expect(page.get_by_role("button", name="Turn notifications off")).to_be_visible()
    phone.server_key = page.evaluate("localStorage.getItem('key')")
    assert phone.next()["claims"]["sub"] == home.rstrip("/")

    game = begin_on_turn_of(ann, bob, clock="3d/turn")
    site.jump(5)
    message = phone.next()
    assert message["path"] == f"/play/othello/{game}"
    if long:
        see_it_shown(page, devtools, site, message, f"{home}play/othello/{game}")

    page.goto("account")
    page.keyboard.press("Shift")
    page.get_by_role("button", name="Turn notifications off").click()
    expect(page.get_by_role("button", name="Turn notifications on")).to_be_visible()
    site.stop()
    page.goto("play")
    expect(page.locator("h1")).to_have_text("No connection")
    site.start()
    page.get_by_role("link", name="Try again").click()
    expect(page.locator("h1")).to_have_text("Hello, Ann")
