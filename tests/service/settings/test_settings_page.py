"""docs/settings.md says what the code does."""

import re

import pytest

from adapters._registry import GAMES
from adapters.backgammon import _wire as backgammon
from adapters.cli._config import as_toml
from adapters.cli._server import default_settings
from adapters.loveletter import _wire as loveletter
from adapters.mastermind import _wire as mastermind
from adapters.rummy import _wire as rummy
from adapters.tcp import _connection as connection
from adapters.tcp import _listener as listener
from adapters.tcp import _proxy_protocol as proxy_protocol
from adapters.tcp import _sockets as sockets
from service.base import _text as text
from service.operations import _export_reading as export_reading
from service.players import _quotas as quotas
from service.settings import _parsers as parsers
from service.settings import _sources as sources
from tests.harness.servers import ROOT

PAGE = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
DEFAULTS = default_settings(GAMES)
FIXED = {
    "player's name": [text.MAX_NAME_LENGTH],
    "Rummy": [rummy.LONGEST_MESSAGE],
    "backgammon": [backgammon.LONGEST_MESSAGE, backgammon.DEEPEST_BODY],
    "Love Letter": [loveletter.LONGEST_LINE],
    "Mastermind": [mastermind.MOST_DATA],
    "burst": [quotas.BURST_SECONDS],
    "PROXY": [
        proxy_protocol._V1_LONGEST,
        proxy_protocol._V2_LONGEST,
        listener._PROXY_HEADER_SECONDS,
    ],
    "vanished": [sockets._KEEPALIVE["TCP_USER_TIMEOUT"] / 1000],
    "send buffer": [sockets._SEND_BUFFER],
    "closing": [connection._FLUSH_SECONDS],
    "accepted": [sockets._BACKLOG],
    "Open files": [sockets._FILES_FOR_OURSELVES],
    "settings file": [sources.MAX_FILE_BYTES],
    "duration": [parsers._LONGEST / 86400],
    "export": [export_reading.LONGEST_LINE],
}


def test_every_setting_has_its_row_and_no_other_does():
    assert set(re.findall(r"^\| `[a-z].*", PAGE, re.MULTILINE)) == {
        f"| `{name}` | `{as_toml(sources.value_of(DEFAULTS, name))}` | {key.help} |"
        for name, key in sources.keys_of(DEFAULTS).items()
    }


@pytest.mark.parametrize("what", FIXED)
def test_the_fixed_limits(what):
    (row,) = (row for row in PAGE.partition("## Fixed limits")[2].splitlines() if what in row)
    assert all(f" {number:,.0f} " in row for number in FIXED[what])


def test_every_protocol_s_limits_are_linked():
    assert all(f"(protocols/{game.kind}.md#limits-and-settings)" in PAGE for game in GAMES)


def test_the_example_file(tmp_path):
    (tmp_path / "a.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    assert sources.load_settings(DEFAULTS, tmp_path / "a.toml").ports["othello"] == 7000
