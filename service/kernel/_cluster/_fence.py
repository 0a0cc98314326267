"""The first statement of each batch of writes, which keeps out those that would come too late."""

from collections.abc import Callable, Collection

from attrs import frozen
from sqlalchemy import Connection

from service.base import StorageError
from service.kernel._cluster import _hints as hints
from service.kernel._databases._postgres import LIMIT_IDLING, LockSpace
from service.kernel._notices import as_payload

# The row lock keeps the others from removing this server between the check and the commit.
# The advisory lock waits out our previous batch, if that lost its connection but may yet commit.
# The limit on idling ends that batch if PostgreSQL has not noticed the loss.
_FENCE = (
    f"SELECT {LIMIT_IDLING}, pg_advisory_xact_lock({LockSpace.WRITER}, hashtext(CAST(id AS text)))"
    "{} FROM servers WHERE id = %(server)s FOR KEY SHARE"
)
_FENCE_ONLY = _FENCE.format("")
_FENCE_AND_NOTIFY = _FENCE.format(f", pg_notify('{hints.CHANNEL}', %(hint)s)")


@frozen
class Fence:
    server_id: int
    idle_limit: str
    sender: Callable[[], str]

    def __call__(self, connection: Connection, games: Collection[int]) -> None:
        """Check that this server still counts as alive, and queue the batch's one notification."""
        hint = as_payload(self.sender(), games)
        values = {"server": self.server_id, "idle_limit": self.idle_limit, "hint": hint}
        statement = _FENCE_AND_NOTIFY if games else _FENCE_ONLY
        if connection.exec_driver_sql(statement, values).first() is None:
            raise StorageError("this server was taken for dead")
