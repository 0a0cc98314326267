"""The parts that need no server. No address here is ever connected to."""

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from service.push._encryption import encrypt, encrypt_with, read_keys
from service.push._endpoints import is_listed, origin_of
from service.settings import Settings
from service.settings._push import _contact, _services
from tests.harness.push_service import decoded

# RFC 8291, section 5.
BROWSER = "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4"
AUTH, SALT = "BTBZMqHH6r4Tts7J_aSIgg", "DGv6ra1nlYgDCS1FRnbzlw"
SENDER = "yfWPiYE-n46HLnH0KqZOF1fJJU3MYrct3AELtAQ-oRw"
BODY = (
    "DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27ml"
    "mlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK6PBru3jl7A_yl95bQpu6cVPT"
    "pK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN"
)


def allowed(endpoint, services):
    return (origin := origin_of(endpoint)) is not None and is_listed(origin, services)


def test_the_rfcs_example_comes_out_byte_for_byte():
    sender = ec.derive_private_key(int.from_bytes(decoded(SENDER)), ec.SECP256R1())
    message = b"When I grow up, I want to be a watermelon"
    assert encrypt_with(sender, decoded(SALT), message, *read_keys(BROWSER, AUTH)) == decoded(BODY)


def test_each_message_has_a_salt_and_a_key_of_its_own():
    one, other = (encrypt(b"same", BROWSER, AUTH) for _ in range(2))
    assert one[:16] != other[:16] and one[21:86] != other[21:86]


@pytest.mark.parametrize(
    "endpoint",
    [
        "https://fcm.googleapis.com/fcm/send/a-b:APA91b_c",
        "https://fcm.googleapis.com:443/wp/a",
        "https://updates.push.services.mozilla.com/wpush/v2/gAAAA==",
        "https://web.push.apple.com/QOx",
        "https://wns2-par02p.notify.windows.com/w/?token=BQY%2b%2f",
    ],
)
def test_the_browsers_own_services_are_listed_by_default(endpoint):
    assert allowed(endpoint, Settings().push.services)


@pytest.mark.parametrize(
    "endpoint",
    [
        "",
        "http://one.example/a",
        "http://a.many.example/a",
        "https://one.example:8443/a",
        "https://a.many.example:8443/a",
        "https://sub.one.example/a",
        "https://many.example/a",
        "https://toomany.example/a",
        "https://one.example.other.example/a",
        "https://one.example@other.example/a",
        "https://other.example/.many.example",
        "https://other.example\\.many.example/a",
        "https://other.example#.many.example/a",
        "https://other.example?.many.example/a",
        "https://one.example/a b",
        "https://one.example/a\n",
        "https://one.example/" + "a" * 2048,
    ],
)
def test_nothing_passes_for_a_listed_service(endpoint):
    services = _services("HTTPS://One.example/, *.many.example")
    assert allowed("https://one.example/a", services)
    assert allowed("https://a.b.many.example/a", services)
    assert not allowed(endpoint, services)


@pytest.mark.parametrize("written", ["*", "*.org", "http://example.org", "example.org/a", "a b"])
def test_a_service_that_is_too_wide_or_unencrypted_is_a_bad_setting(written):
    with pytest.raises(ValueError, match="hosts such as"):
        _services(written)


def test_a_contact_is_an_address():
    assert _contact(" mailto:a@example.org ") == "mailto:a@example.org"
    with pytest.raises(ValueError, match="mailto:"):
        _contact("a@example.org")
