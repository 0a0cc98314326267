"""`/openapi.json` is whole and true, and programs can be made from it."""

import gzip
import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from engines.table import TABLE_EVENTS
from service.moderation import ban_networks, read_network
from tests.adapters.web.program import Program
from tests.harness.example_game import games_with_the_example
from tests.harness.history import play_every_game
from tests.harness.servers import ROOT
from tests.harness.waiting import eventually

RELEASED = gzip.decompress((ROOT / "tests" / "fixtures" / "openapi-0.2.0.json.gz").read_bytes())


def check(document, name, value):
    schema = {"$ref": f"#/components/schemas/{name}", "components": document["components"]}
    Draft202012Validator(schema).validate(value)


def parts_of(value, path=""):
    yield path, value
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from parts_of(part, f"{path}/{key}")


def event_schemas(document, kind):
    """Their names, by the event's type."""
    return {
        found[1]: name
        for name, schema in document["components"]["schemas"].items()
        if (found := re.search(r"whose `type` is `(\w+)`", schema.get("description", "")))
        and (name.lower().startswith(kind) or found[1] in {event.tag for event in TABLE_EVENTS})
    }


def test_nothing_is_opaque_even_in_a_game_that_was_added(serve, sqlite_db, tmp_path, monkeypatch):
    games = games_with_the_example(tmp_path, monkeypatch)
    document = serve(sqlite_db, games=games, web=True).get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    del schemas["PersonalData"]  # Rows of any table, for a person to read.
    for path, part in parts_of(schemas):
        if isinstance(part, dict) and part.get("type") == "object" and "properties" not in part:
            assert isinstance(part.get("additionalProperties"), dict), path
        assert part != {} or path.endswith(("/properties", "/default")), path
    for rules in (game.rules for game in games):
        events, prefix = event_schemas(document, rules.kind), rules.kind.title()
        assert set(events) == {event.tag for event in (*rules.events, *TABLE_EVENTS)}
        assert {f"{prefix}{each.__name__}Move" for each in rules.commands} <= set(schemas)
        assert schemas[f"{prefix}State"]["properties"] and rules.kind in schemas["Kind"]["enum"]
    assert set(document["webhooks"]) == {"feed", "turn"}


def test_real_answers_fit_it(site):
    games, document = play_every_game(site), site.get("/openapi.json").json()
    ada = Program(site, "Ada")
    for kind, game in games.items():
        schemas, path = event_schemas(document, kind), f"games/{game['id']}"
        events = site.api(f"{path}/events", states=True)["events"]
        for event in {each["type"]: each for each in events}.values():
            check(document, "ToldEvent", event)
            check(document, schemas[event["type"]], event["data"])
            check(document, f"{kind.title()}State", event["state"])
        check(document, "EventList", site.api(f"{path}/events", limit=8, patches=True))
        check(document, "GameState", site.api(path))
        check(document, "Scoreboard", site.api(f"scoreboards/{kind}"))
        check(document, "Profile", site.api(f"players/{game['players'][0]['id']}"))
        table = ada.post("/games", kind=kind, against="computer").json()
        check(document, "TableMessage", table)
        assert set(table) == set(document["components"]["schemas"]["TableMessage"]["properties"])
    check(document, "FeedPage", site.api("feed"))
    check(document, "Me", ada.get("/me").json())


def operation_ids(document):
    return {
        (method, path): operation["operationId"]
        for path, methods in (document["paths"] | document["webhooks"]).items()
        for method, operation in methods.items()
    }


def test_operations_have_plain_names_or_those_that_were_released(site):
    document = site.get("/openapi.json").json()
    plain, long = map(operation_ids, [document, site.get("/openapi.json?names=long").json()])
    assert plain["post", "/api/v1/games/{id}/seat"] == "sit_down"
    assert len(set(plain.values())) == len(plain)
    assert not [name for name in plain.values() if re.search("api_v1|_(get|post)$", name)]
    assert operation_ids(json.loads(RELEASED)).items() <= long.items()
    for webhook in document["webhooks"].values():
        headers = {each["name"] for each in webhook["post"]["parameters"] if each["in"] == "header"}
        assert headers == {"webhook-id", "webhook-timestamp", "webhook-signature"}


def test_real_failures_are_described(serve, sqlite_db):
    site = serve(sqlite_db, {"proxy.trusted": "127.0.0.1"}, web=True)
    document, http = site.get("/openapi.json").json(), Program(site).http
    ban_networks(site.service.context.database, [read_network("192.0.2.7")], "")
    banned = {"x-forwarded-for": "192.0.2.7"}
    # A request that is under way when the ban is heard of would be cut off.
    site.jump(1)
    for status, answer in [
        (403, http.get("/games", headers=banned)),
        (403, http.post("/players", json={"name": "Ada"}, headers={"origin": "null"})),
        (413, http.post("/players", json={"name": "a" * 5000})),
        (404, http.get("/games/1/download")),
        (422, http.get("/games/1/download?what=1")),
    ]:
        path, method = answer.url.path.replace("/1/", "/{id}/"), answer.request.method.lower()
        described = document["paths"][path][method]["responses"][str(status)]
        assert (answer.status_code, answer.headers["content-type"]) == (
            status,
            *described["content"],
        )
        check(document, "Problem", answer.json())


@pytest.mark.parametrize("source", ["today", pytest.param("0.2.0", marks=pytest.mark.long_only)])
def test_a_generated_client_plays_a_game(site, tmp_path, monkeypatch, source):
    document = site.get("/openapi.json").content if source == "today" else RELEASED
    package, ending = ("generated", "") if source == "today" else ("released", "_api_v1_*")
    (tmp_path / "openapi.json").write_bytes(document)
    (tmp_path / "config.yml").write_text("post_hooks: []")
    command = [Path(sys.executable).with_name("openapi-python-client"), "generate", "--meta=none"]
    command += ["--path=openapi.json", "--config=config.yml", f"--output-path={package}"]
    subprocess.run([*command, "--fail-on-warning"], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    generated, models = map(importlib.import_module, [package, f"{package}.models"])

    def call(operation, *path, **arguments):
        (file,) = (tmp_path / package / "api").glob(f"*/{operation}{ending}.py")
        module = importlib.import_module(f"{package}.api.{file.parent.name}.{file.stem}")
        return module.sync(*path, client=client, **arguments)

    how = {"raise_on_unexpected_status": True, "httpx_args": {"trust_env": False}}
    with generated.Client(site.url, **how) as client:
        token = call("register", body=models.Registration("Ada")).token
    with generated.AuthenticatedClient(site.url, token, **how) as client:
        asked = models.NewGame(models.Kind.OTHELLO, models.NewGameAgainst.COMPUTER, level=1)
        game = call("new_game", body=asked).game

        def when_there_is_something_to_do():
            table = call("look", game)
            return (table.legal or table.ending) and table

        while (table := eventually(when_there_is_something_to_do)).legal:
            assert isinstance(table.state, models.OthelloState)
            move = models.OthelloPlaceDiscMove(square=table.legal[0].square)
            played = call("move", game, body=models.ChosenMove(move=move, seen=table.version))
            assert move.square in played.state.black + played.state.white
        assert isinstance(table.ending.data, models.FinishedEvent)
        events = call("events", game).events
        assert [each.to_dict()["data"] for each in events] == [
            each["data"] for each in site.api(f"games/{game}/events")["events"]
        ]
        assert call("feed").items[-1].game.status is models.Status.FINISHED
        for kind in models.Kind:
            table = call("new_game", body=models.NewGame(kind, models.NewGameAgainst.COMPUTER))
            assert type(table.state).__name__ == f"{kind.value.title()}State"
