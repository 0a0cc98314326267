import csv

import pytest

from service.base import AdjournError
from service.operations import read_roster
from service.players import key_holder, othello_id_holder
from tests.adapters.web.program import Program
from tests.harness.commands import answer, error_of, run
from tests.harness.snapshots import contents

NAMES = ["Zoë O'Neil", "Ada Lovelace"]
SHEET = "Name,Email\nZoë O'Neil,z@example.org\nAda Lovelace,a@example.org\n"
TOURNAMENT = "create", "Week 3", "--kind", "othello", "--format", "swiss", "--clock", "1m+1s"


@pytest.fixture
def roster(tmp_path):
    def write(*names):
        (file := tmp_path / "class.csv").write_text("\n".join(["name", *names]), encoding="utf-8")
        return "roster", file

    return write


@pytest.mark.parametrize(
    "saved",
    [
        SHEET.encode("utf-8-sig"),
        SHEET.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        f"sep=;\n{SHEET.replace(',', ';')};\n".encode("cp1252"),
        f"```csv\n{SHEET}```".encode(),
        f"Class 4B, autumn\n\n{SHEET}Name,Email\n".replace("\n", "\r").encode(),
        'Id, SURNAME ,First_name\n1,O\'Neil,Zoe\u0308\n\n2, "Lovelace",Ada\u00a0\n'.encode(),
        'Notes,Student\n"two\nlines",Zoë  O\'Neil\n,"=""Ada Lovelace"""\n'.encode(),
    ],
)
def test_a_roster_is_read_as_spreadsheets_save_it(saved):
    found = read_roster(saved)
    assert (list(found.names.values()), found.problems) == (NAMES, {})


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (b"", "is empty"),
        (b"name\n\n", "has no names"),
        (b"Ada\nBob\n", "--no-heading"),
        (b"PK\3\4", "save it as CSV"),
        (("name\nAda\n" + "Иван").encode("cp1251"), "line 3 of the roster is not UTF-8"),
        ("name\nPaweł\n".encode("cp1250"), "--encoding"),
        ("name\nZoë\n".encode("mac_roman"), "--encoding"),
        (b'name,notes\nAda,"tall\nBob,\n', "line 2 of the roster has a quote"),
        (b"name\n" + b"".join(b"p%d\n" % n for n in range(201)), "at most 200 names"),
        (b"x" * (2**20 + 1), "at most 1,048,576 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_be_a_guess_is_refused(saved, words):
    with pytest.raises(AdjournError, match=words):
        read_roster(saved)


def test_options_settle_what_cannot_be_guessed():
    polish = "Nazwisko;Imię\nNowak;Paweł\n".encode("cp1250")
    assert read_roster(polish, ["imię", "nazwisko"], encoding="cp1250").names == {2: "Paweł Nowak"}
    assert read_roster(b'Ada\n"Hopper, G"', headed=False).names == {1: "Ada", 2: "Hopper, G"}
    assert "line break" in read_roster(b'name\n"Ada\nBob"').problems[2]


def test_a_class_gets_working_keys_and_is_entered_once(serve, db, roster):
    server, on = serve(db, web=True), ("--db", db)
    id = answer("tournament", *TOURNAMENT, *on)["id"]
    command = *roster(*(f"Student {n}" for n in range(30))), "--tournament", id, *on
    before = contents(db)
    assert {(a["status"], a["key"]) for a in answer(*command, "--dry-run")["accounts"]} == {
        ("new", None)
    }
    assert contents(db) == before
    made = answer(*command)["accounts"]
    entered = answer("tournament", "show", id, *on)["standings"]
    assert {each["id"] for each in entered} == {each["id"] for each in made} and len(made) == 30
    signed_in = Program(server).post("/sign-ins", recovery_code=made[0]["recovery_code"])
    assert signed_in.json()["name"] == "Student 0"
    run("key", "Student 2", "--name", "Grace", *on)
    again = answer(*command)["accounts"]
    assert [(a["id"], a["status"], a["key"]) for a in again] == [
        (a["id"], "existing", None) for a in made
    ]
    assert again[2]["name"] == "Grace"
    with server.service.context.database.reading() as connection:
        for each in made[:2] + made[3:]:
            assert key_holder(connection, each["key"]).player.id == each["id"]
            assert othello_id_holder(connection, each["othello_id"]).player.id == each["id"]


def test_every_problem_is_named_by_line_and_nothing_is_made(serve, sqlite_db, roster):
    Program(serve(sqlite_db, web=True), "Eve")
    before = contents(sqlite_db)
    file = roster("Ada", "Eve", "Ada", "ADA", "x" * 33, "#N/A", "Hopper, Grace", "Bob", "\x1b[2J")
    *problems, last = run(*file, "--db", sqlite_db, status=1).err.splitlines()
    expected = (
        "--existing",
        "line 2 too",
        "name on line 2",
        "1 to 32",
        "#N/A",
        "needs quotes",
        "x1b",
    )
    for problem, line, words in zip(problems, (3, 4, 5, 6, 7, 8, 10), expected, strict=True):
        assert problem.startswith(f"line {line}: ") and words in problem
    assert last == "adjourn: the roster has 7 problems; nothing was changed"
    assert "no tournament 5" in error_of(*roster("Ada"), "--tournament", 5, "--db", sqlite_db)
    assert contents(sqlite_db) == before


def test_new_keys_are_only_for_a_roster_s_own_accounts(serve, sqlite_db, roster, tmp_path):
    eve, file = Program(serve(sqlite_db, web=True), "Eve"), tmp_path / "keys.csv"
    command = *roster("=Ada", "Eve"), "--existing", "--db", sqlite_db
    assert run(*command, "--output", file).out == ""
    ada, theirs = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    assert (ada["name"], file.stat().st_mode & 0o777) == ("'=Ada", 0o600)
    assert (theirs["id"], theirs["key"]) == (str(eve.id), "")
    assert "exists already" in error_of(*command, "--new-keys", "--output", file)
    renewed, untouched = answer(*command, "--new-keys")["accounts"]
    assert (renewed["id"], renewed["status"]) == (int(ada["id"]), "new keys")
    assert renewed["key"] not in (None, ada["key"]) and untouched["key"] is None
    run("erase", ada["id"], "--db", sqlite_db)
    assert answer(*command)["accounts"][0]["status"] == "new"
