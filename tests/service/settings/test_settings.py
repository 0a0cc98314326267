import re
from pathlib import Path

import pytest

from adapters._registry import GAMES
from adapters.cli._options import read_settings
from adapters.cli._server import default_settings
from service.base._addresses import parse_address, within
from service.base._errors import SettingsError
from service.kernel._databases._location import mask_password, parse_location
from service.settings._sources import MAX_FILE_BYTES, load_settings

DEFAULTS = default_settings(GAMES)
SAMPLE = (
    '# Réglages\ndb = "café.db"\ngrace = "90s"\n\n[ports]\nhttp = "off"\n[rummy]\ntarget = 250\n'
)


@pytest.fixture
def load(tmp_path):
    def load(content=None, environment=None, flags=None):
        if content is not None:
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / "a.toml").write_bytes(data)
        file = None if content is None else tmp_path / "a.toml"
        return load_settings(DEFAULTS, file, environment, (flags or {}).items())

    return load


def test_flags_over_variables_over_the_file_over_defaults(load):
    variables = {"ADJOURN_GRACE": "2", "ADJOURN_LEASE": "2", "PATH": "/bin"}
    got = load("grace = 1\nlease = 1\ndrain = 1", variables, {"grace": "3"})
    assert (got.grace, got.lease, got.drain, got.restart_grace) == (3, 2, 1, 900)


def test_a_variable_may_name_the_file(load, tmp_path):
    assert load(SAMPLE) == load(environment={"ADJOURN_CONFIG": str(tmp_path / "a.toml")})


def test_variables_of_sections(load):
    names = "LIMITS_SEND_QUEUE", "RUMMY__TARGET", "PORTS_LOVELETTER_ORIGINAL"
    values = "200000", "100", "7"
    got = load(environment={f"ADJOURN_{n}": v for n, v in zip(names, values, strict=True)})
    assert (got.limits.send_queue, got.games["rummy"].target) == (200_000, 100)
    assert got.ports["loveletter-original"] == 7


def test_later_flags_win_and_elsewhere_one_port_wins_over_all(load):
    def open_ports(settings):
        return {name: port for name, port in settings.ports.items() if port is not None}

    assert not open_ports(read_settings(None, None, ports=["othello=7000", "all=off"]))
    for settings in (
        read_settings(None, None, ports=["all=off", "othello=7000"]),
        load(environment={"ADJOURN_PORTS_OTHELLO": "7000", "ADJOURN_PORTS_ALL": "off"}),
        load('[ports]\nothello = 7000\nall = "off"'),
    ):
        assert open_ports(settings) == {"othello": 7000}


@pytest.mark.parametrize(
    ("written", "seconds"),
    [(0, 0), (1.5, 1.5), ("90", 90), ("90s", 90), (" 2 M ", 120), ("250ms", 0.25), ("1.5h", 5400)],
)
def test_durations(load, written, seconds):
    assert load(flags={"grace": written}).grace == seconds


@pytest.mark.parametrize("written", ["10.0.0.0/8,::1", '["10.1.2.3/8"]', ["::ffff:10.0.0.0/104"]])
def test_networks(load, written):
    trusted = load(flags={"limits.trusted": written}).limits.trusted
    assert within(parse_address("10.9.9.9"), trusted)
    assert not within(parse_address("127.0.0.1"), trusted)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *[("grace", bad) for bad in ("", "-1", "2 weeks", "nan", "1,5s", "9" * 400, True)],
        ("lease", "0"),
        ("host", " "),
        ("host", "a\nb"),
        ("rejoin", "anyone"),
        ("ports.http", "65536"),
        ("limits.connections", "0"),
        ("limits.connections", 1.5),
        ("limits.send_queue", "1000"),
        ("limits.trusted", "10.0.0.0/33"),
        ("mastermind.usernames", "maybe"),
        ("tls.listeners", "chess"),
        ("tls.listeners", "all"),
        ("tls.certificate", "a.pem"),
        ("tls.key", "a.pem"),
        ("proxy.listeners", "all"),
        ("ports.chess", "1"),
        ("limits", "1"),
    ],
)
def test_a_mistake_is_one_line_that_names_its_key(load, key, value):
    with pytest.raises(SettingsError, match=re.escape(key)) as error:
        load(flags={key: value})
    assert str(error.value).isprintable() and len(str(error.value)) < 200


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("grase = 1", r"'grase' in .*a\.toml; did you mean grace\?"),
        ("[rummy]\ntarget = 0", r"rummy\.target in .*a\.toml must be a whole number"),
        ("[limits.connections]\na = 1", r"limits\.connections in .* must be"),
        ("\ngrace = 90s", "line 2.*need quotes"),
        ("grace =\N{NO-BREAK SPACE}90", "non-breaking"),
        ("grace = \N{LEFT DOUBLE QUOTATION MARK}90s\N{RIGHT DOUBLE QUOTATION MARK}", "curly"),
        ('db = "C:\\games\\a.db"', "single quotes"),
        ("grace = 1\ngrace = 2\n", r"line 2, column \d+\)$"),
        ("```toml\ngrace = 1\n```", "Markdown fence"),
        ("grace = [", "end of document"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
        pytest.param("#" * (MAX_FILE_BYTES + 1), "larger than", id="large"),
        (b"\n" + SAMPLE.encode("cp1252"), "line 2, is not UTF-8"),
    ],
)
def test_mistakes_in_a_file(load, content, complaint):
    with pytest.raises(SettingsError, match=complaint):
        load(content)


def test_what_kubernetes_says_of_its_services_is_no_setting(load):
    def links(service):
        named = {"SERVICE_HOST": "10.0.0.1", "SERVICE_PORT": "80", "SERVICE_PORT_HTTP": "80"}
        named |= {"PORT": "tcp://10.0.0.1:80", "PORT_80_TCP": "tcp://10.0.0.1:80"}
        named |= {f"PORT_80_TCP_{part}": "80" for part in ("PROTO", "PORT", "ADDR")}
        return {f"{service}_{name}": value for name, value in named.items()}

    cluster = links("ADJOURN") | links("ADJOURN_DB") | links("ADJOURN_PORTS")
    assert load(environment=cluster | {"ADJOURN_GRACE": "2"}).grace == 2
    for typo, others in [("ADJOURN_GRASE", cluster), ("ADJOURN_PORT_HTTP", cluster)]:
        with pytest.raises(SettingsError, match=f"unknown setting '{typo}'"):
            load(environment=others | {typo: "1"})
    for typo in ("ADJOURN_PORT", "ADJOURN_HTTP_PORT", "ADJOURN_SERVICE_HOST"):
        with pytest.raises(SettingsError, match=f"unknown setting '{typo}'"):
            load(environment={typo: "8080"})


def test_mistakes_in_variables(load):
    with pytest.raises(SettingsError, match="'ADJOURN_GRASE'; did you mean ADJOURN_GRACE"):
        load(environment={"ADJOURN_GRASE": "1"})
    with pytest.raises(SettingsError, match="grace in ADJOURN_GRACE must be a duration"):
        load(environment={"ADJOURN_GRACE": "soon"})
    with pytest.raises(SettingsError, match=r"cannot read none\.toml: No such file"):
        load(environment={"ADJOURN_CONFIG": "none.toml"})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_files_as_windows_saves_them(load, encoding, mark, line_end):
    got = load((mark + SAMPLE.replace("\n", line_end)).encode(encoding))
    assert (got.db, got.grace, got.ports["http"]) == ("café.db", 90, None)
    assert got.games["rummy"].target == 250


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("games/a b.db", Path("games/a b.db")),
        ("~/a.db", Path.home() / "a.db"),
        ("sqlite:///a.db", Path("a.db")),
        ("sqlite:////var/a.db", Path("/var/a.db")),
        ("postgres://u:p%40@h/d", "postgresql://u:p%40@h/d"),
        ("postgresql+psycopg:///d?user=a@b", "postgresql:///d?user=a@b"),
    ],
)
def test_where_the_database_is(written, meant):
    assert parse_location(written) == meant


@pytest.mark.parametrize(
    "written",
    [
        ":memory:",
        "sqlite://",
        "~nobody-of-that-name/a.db",
        "mysql://u:secret@h/d",
        "postgresql:/u:secret@h/d",
        "jdbc:postgresql://h/d?password=secret",
        "host=h password=secret",
        "postgresql://u:top@secret@h/d",
        "postgresql://u:secret/1@h/d",
    ],
)
def test_what_is_no_database_is_refused_without_its_password(written):
    with pytest.raises(SettingsError, match=r"^db ") as error:
        parse_location(written)
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    "url",
    ["u:{}@h:1/d", ":{}@h", "u@server:{}@h/d", "h/d?password={}", "h/d?a=1&sslpassword={}&b=2"],
)
def test_passwords_are_masked(url):
    assert mask_password(f"postgres://{url}".format("se:cr?et")) == f"postgres://{url}".format(
        "***"
    )
