"""TLS between a connection and its socket, without I/O, so that sending still never waits."""

import ssl
from collections.abc import Callable
from contextlib import suppress

from adapters.tcp._parser import ProtocolError
from service.base import SettingsError
from service.settings import Tls

_RECORD_BYTES = 16_384


def load_context(settings: Tls) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.options |= ssl.OP_NO_RENEGOTIATION
    try:
        # With no password at all, OpenSSL would ask for one on the terminal.
        context.load_cert_chain(settings.certificate, settings.key or None, password="")
    except OSError as error:
        reason = "not a matching pair in PEM" if isinstance(error, ssl.SSLError) else error.strerror
        raise SettingsError(f"cannot use tls.certificate and tls.key: {reason}") from None
    return context


class Certificate:
    """What new connections are shown. Those that are open keep the one that they began with."""

    def __init__(self, settings: Tls) -> None:
        self._settings = settings
        self.context = load_context(settings)

    def reload(self) -> None:
        """Raises SettingsError, and then the old one stays in use."""
        self.context = load_context(self._settings)


class TlsLayer:
    def __init__(self, context: ssl.SSLContext, transmit: Callable[[bytes], None]) -> None:
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._transmit = transmit
        self._before_handshake: list[bytes] | None = []
        self.ended = False

    @property
    def holds_data(self) -> bool:
        """Something has been sent that can only leave after the handshake."""
        return bool(self._before_handshake)

    def send(self, data: bytes) -> None:
        if self._before_handshake is not None:
            self._before_handshake.append(data)
            return
        # After a failure, which `receive` reports, there is nobody to send to.
        with suppress(ssl.SSLError):
            self._tls.write(data)
        self._transmit_pending()

    def receive(self, data: bytes) -> bytes:
        self._incoming.write(data)
        plain = b""
        try:
            if self._before_handshake is not None:
                self._tls.do_handshake()
                held, self._before_handshake = self._before_handshake, None
                for each in held:
                    self.send(each)
            while chunk := self._tls.read(_RECORD_BYTES):
                plain += chunk
            self.ended = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLError:
            self._before_handshake = None
            raise ProtocolError("TLS failed") from None
        finally:
            self._transmit_pending()
        return plain

    def say_goodbye(self) -> None:
        with suppress(ssl.SSLError):
            self._tls.unwrap()
        self._transmit_pending()

    def _transmit_pending(self) -> None:
        if data := self._outgoing.read():
            self._transmit(data)
