import pytest

from adapters._registry import HOSTED
from service.base._errors import BadQuery
from service.base._typed import player_as_typed, read_choice, read_game_id


@pytest.mark.parametrize("typed", ["loveletter", "Love Letter", " love-letter ", "LOVE_LETTER"])
def test_a_kind_is_known_by_its_title(typed):
    assert read_choice("kind", typed, HOSTED) == "loveletter"


def test_every_title_is_understood():
    assert all(read_choice("kind", o.rules.title, HOSTED) == kind for kind, o in HOSTED.items())


@pytest.mark.parametrize(
    "typed",
    [
        " 42\n",
        "#42",
        "/games/42",
        "http://127.0.0.1:8080/games/42#7",
        "<https://example.org/games/games/42/>",
        "example.org/play/othello/42?x=1",
        "https://example.org/api/v1/games/42/events?after=3",
        "wss://example.org/live/rummy?game=42",
    ],
)
def test_a_game_is_known_by_its_address(typed):
    assert read_game_id(typed) == 42


@pytest.mark.parametrize(
    "typed", ["", "4 2", "http://h:42/", "/players/42", "/games/42x", "9" * 99]
)
def test_what_is_no_game_is_refused(typed):
    with pytest.raises(BadQuery, match="number or its address"):
        read_game_id(typed)


def test_a_player_is_known_by_their_address():
    assert player_as_typed("https://example.org/players/42") == "42"
    assert player_as_typed("Ann") == "Ann"
