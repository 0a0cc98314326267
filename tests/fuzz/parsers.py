"""Fuzz targets for the five wire parsers, their dialects, push subscriptions and rosters."""

import base64
import zlib
from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

import httpx

from adapters.backgammon import _wire as backgammon_wire
from adapters.loveletter import _wire as loveletter_wire
from adapters.mastermind import _tokens as tokens
from adapters.mastermind import _wire as mastermind_wire
from adapters.othello import _wire as othello_wire
from adapters.rummy import _original_wire as original_wire
from adapters.rummy import _spec_wire as spec_wire
from adapters.rummy import _wire as rummy_wire
from adapters.tcp._parser import ProtocolError
from service.push._encryption import encrypt
from service.push._endpoints import is_listed, origin_of
from tests.adapters.parsing import messages_of
from tests.clients import backgammon, mastermind, othello, rummy
from tests.fuzz.roster import ROSTER
from tests.fuzz.target import Target
from tests.service.push.test_protocol import AUTH, BROWSER


def parse(parser, data):
    """It may fail with ProtocolError only, and must not care how the stream is cut up."""
    size = 1 + sum(data[-2:]) % 40
    whole = messages_of(parser, [data])
    assert whole == messages_of(parser, [data[n : n + size] for n in range(0, len(data), size)])
    return whole


def parse_rummy(data):
    for message in parse(rummy_wire.MessageParser, data):
        if isinstance(message, rummy_wire.Message):
            original_wire.read_turn(message.body)
            for value in message.fields.values():
                spec_wire.read_step(value)


def parse_mastermind(data):
    for body in parse(mastermind_wire.PacketParser, data):
        if isinstance(body, bytes):
            with suppress(ProtocolError):
                mastermind_wire.read_scoreboard_request(body)
            with suppress(ProtocolError):
                mastermind_wire.read_attempt(body, 4)
            read_token(body)


def read_token(text):
    for backwards in (False, True):
        with suppress(ProtocolError):
            token = tokens.decode_token(text, backwards=backwards)
            written = tokens.encode_token(token, backwards=backwards)
            assert tokens.decode_token(written, backwards=backwards) == token


def read_packed(data):
    """A fuzzer would never get past zlib's checksum by itself."""
    read_token(base64.b64encode(zlib.compress(data)))


def read_endpoint(data):
    """Whatever passes is at a listed host for two other readers too. Nothing is connected to."""
    endpoint = data.decode(errors="surrogateescape")
    if (origin := origin_of(endpoint)) and is_listed(origin, ["one.example", "*.many.example"]):
        ours, theirs = httpx.URL(endpoint), urlsplit(endpoint)
        assert (ours.scheme, ours.port, ours.raw_host.decode()) == ("https", None, theirs.hostname)
        assert theirs.hostname == "one.example" or theirs.hostname.endswith(".many.example")


def read_push_keys(data):
    p256dh, _, auth = data.decode(errors="surrogateescape").partition(" ")
    with suppress(ValueError):
        assert len(encrypt(b"", p256dh, auth)) == 103


def token(original):
    return mastermind.token(attempts=[(0, 1, 2, 3), (1, 1, 5, 5)], original=original)


def mastermind_stream(original):
    bodies = [b"OK", b"ann", b"SB: 10 0", token(original), mastermind.words(0, 1, 2, 3)]
    return b"".join(mastermind.packet(body, original) for body in bodies)


RUMMY_STEPS = ["draw", "take 7H meld 8H 9H", "take 10S layoff 1", "meld AS,AH,AD", "discard KC"]
ORIGINAL_RUMMY_TURNS = ["T", "P\n2", "D\nHand: 2 of Clubs, K of Hearts, \nPoints: 0\nA of Spades"]

PARSERS = {
    "push-endpoint": Target(
        read_endpoint, [b"https://one.example:443/send/a:b", b"https://a.many.example/w/?t=%2b@c"]
    ),
    "push-keys": Target(read_push_keys, [f"{BROWSER} {AUTH}".encode()]),
    "othello": Target(
        partial(parse, othello_wire.RequestParser),
        [othello.hello(7) + othello.join(1) + othello.move(19) + b"\xff"],
    ),
    "mastermind": Target(parse_mastermind, [mastermind_stream(False), mastermind_stream(True)]),
    "mastermind-token": Target(
        read_packed, [zlib.decompress(base64.b64decode(token(each))) for each in (False, True)]
    ),
    "rummy": Target(
        parse_rummy,
        [
            rummy.connect("ann") + b"start\n",
            *(rummy.message("TURN", "ann", f"new turn: {step}") for step in RUMMY_STEPS),
            *(f"Type: TURN\nSender: ann\n\n{turn}\n\n\n".encode() for turn in ORIGINAL_RUMMY_TURNS),
        ],
    ),
    "loveletter": Target(
        partial(parse, loveletter_wire.LineParser),
        [
            b"USRNAME:ann\nREADY:0\nREGULAR:0\nSCORE:3\nSKILL:0-1_10-1-priest\nQUIT:0\n",
            b"SKILL:1-6_60-0+11\r\nSKILL: 0-4_41\r\nOUIT:1\r\nCLOSE:\r\n",
        ],
    ),
    "backgammon": Target(
        partial(parse, backgammon_wire.MessageParser),
        [
            backgammon.message("CLOGIN", userid="ann") + backgammon.message("CTDICE"),
            backgammon.message("CMOVEC", move='bar/22* 6/off "\\', nested=[{"a": 1.5}]),
            b'CREQST\n\r\n{\n\t"type": "play",\n}noise\nCLPONG\n\r\n{\n}',
        ],
    ),
    "roster": ROSTER,
}
