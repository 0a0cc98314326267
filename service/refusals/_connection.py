"""Finds the account that should hear of one connection's refused messages."""

from collections.abc import Callable
from typing import Protocol

from service.kernel import Context
from service.players import Digest, Player, digest_of_key
from service.refusals._recorder import MOST_EACH, Noted, Recorder
from service.refusals._showing import KEPT_BYTES, as_text, key_in


class Identified(Protocol):
    player: Player | None
    credential: Digest | None


class ConnectionRefusals:
    __slots__ = ("_identity", "_kind", "_recorder", "_show", "held")

    def __init__(
        self,
        context: Context,
        kind: str,
        identity: Identified,
        show: Callable[[bytes], str] = as_text,
    ) -> None:
        self._recorder = context.part(Recorder)
        self._kind, self._identity, self._show = kind, identity, show
        self.held: tuple[tuple[Noted, int, Digest | None], ...] = ()
        """These came before the client signed in to an account. Each has its time and its key."""

    def note(self, message: bytes, reason: str) -> None:
        """Before sign-in it is held, and the holder of any key that is in it is told at once."""
        noted, at = self._noted(message, reason), self._recorder.now()
        if (player := self._identity.player) and player.protected:
            self._recorder.tell(player.id, noted, at)
            return
        if digest := digest_of_key(key_in(noted.message)):
            self._recorder.tell_holder(digest, noted, at)
        if len(self.held) < MOST_EACH:
            self.held += ((noted, at, digest),)

    def note_for_holder(self, message: bytes, reason: str, key: str | int) -> None:
        """Only the holder of this key is told, if it has one. A number is an Othello user id."""
        if digest := digest_of_key(key):
            self._recorder.tell_holder(digest, self._noted(message, reason), self._recorder.now())

    def hand_over(self) -> None:
        """Gives what is held to the client's account, if it has signed in to one by now."""
        if (player := self._identity.player) and player.protected:
            held, self.held = self.held, ()
            for noted, at, digest in held:
                if digest is None or digest != self._identity.credential:
                    self._recorder.tell(player.id, noted, at)

    def _noted(self, message: bytes, reason: str) -> Noted:
        return Noted(self._kind, message[:KEPT_BYTES], reason, self._show)
