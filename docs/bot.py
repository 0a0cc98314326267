"""A bot that takes challenges to Othello: bot.py SITE NAME."""

import json
import random
import sys
import uuid
from contextlib import suppress

import httpx
import trio

CORNERS = {0, 7, 56, 63}
site, name = sys.argv[1:]
token = trio.Path(f"{name}.token")
# The stream has a beat every 15 seconds, so a minute's silence means a dead connection.
http = httpx.AsyncClient(base_url=f"{site}/api/v1", timeout=60)


async def call(method, path, **body):
    """Asks until the server answers. With the key, asking twice makes nothing twice."""
    key = {"Idempotency-Key": str(uuid.uuid4())}
    while True:
        with suppress(httpx.TransportError):
            answer = await http.request(method, path, json=body or None, headers=key)
            if answer.status_code not in (429, 502, 503, 504):
                return answer
        await trio.sleep(1)


async def take_turn(path):
    table = (await call("GET", f"{path}/seat")).json()
    while legal := table.get("legal"):
        move = random.choice([each for each in legal if each["square"] in CORNERS] or legal)
        answer = await call("POST", f"{path}/moves", move=move, seen=table["version"])
        # 409 says that the game has moved on, perhaps by our own first try.
        table = (await call("GET", f"{path}/seat") if answer.status_code == 409 else answer).json()


async def handle(event):
    if (game := event["game"]) is None:
        return
    path = f"/games/{game['id']}"
    match event["type"]:
        case "challenge.received":
            await call("POST", f"{path}/seat" if game["kind"] == "othello" else f"{path}/decline")
        case "game.started" | "turn.started":
            # A live clock starts only once every player has looked at the game.
            await take_turn(path)
        case "game.ended":
            print(event["text"], site + path, flush=True)
            await call("POST", "/me/seen", game=game["id"])


async def main():
    if is_new := not await token.exists():
        answer = await call("POST", "/players", name=name, bot=True)
        if answer.is_error:
            sys.exit(answer.text)
        await token.touch(0o600)
        await token.write_text(answer.json()["token"])
    http.headers["Authorization"] = f"Bearer {await token.read_text()}"
    if is_new:
        await call("POST", "/games", kind="othello", against="computer", level=1)
    async with trio.open_nursery() as tasks:
        while True:
            with suppress(httpx.TransportError):
                async with http.stream("GET", "/me/events") as events:
                    if events.status_code in (401, 403):
                        return print((await events.aread()).decode(), file=sys.stderr)
                    async for line in events.aiter_lines():
                        if line.startswith("data: "):
                            tasks.start_soon(handle, json.loads(line.removeprefix("data: ")))
            await trio.sleep(1)


trio.run(main)
