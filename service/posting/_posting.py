"""Posts one body to one address, and waits only so long for the answer."""

import ssl
from collections.abc import Mapping
from contextlib import aclosing, suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
import trio

from service.base import SECOND, from_datetime

PATIENCE_SECONDS = 15.0
_BODY_SECONDS = 1.0
_LONGEST_ANSWER = 65_536


class NotDelivered(Exception):
    """Its text never quotes the address, which may hold a secret."""

    def __init__(self, reason: str, retry_after: float = 0.0, status: int | None = None) -> None:
        super().__init__(reason)
        self.retry_after, self.status = retry_after, status


def make_client() -> httpx.AsyncClient:
    """It follows no redirect and uses no proxy, so it reaches only the address that it is given."""
    return httpx.AsyncClient(
        verify=ssl.create_default_context(),
        trust_env=False,
        timeout=None,
        headers={"user-agent": f"Adjourn/{version('adjourn')}", "accept-encoding": "identity"},
    )


async def keep_client(task_status: trio.TaskStatus[httpx.AsyncClient]) -> None:
    async with await trio.to_thread.run_sync(make_client) as client:
        task_status.started(client)
        await trio.sleep_forever()


async def send(
    client: httpx.AsyncClient, url: str, headers: Mapping[str, str], body: str | bytes, seconds: int
) -> None:
    """Raises NotDelivered. `seconds` is the time of day."""
    answer, failure = None, "it did not answer in time"
    try:
        with trio.move_on_after(PATIENCE_SECONDS) as patience:
            async with client.stream("POST", url, content=body, headers=headers) as answer:
                patience.deadline = trio.current_time() + _BODY_SECONDS
                await _drain(answer)
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        failure = type(error).__name__
    # The status is the answer, whatever becomes of the body.
    if answer is None:
        raise NotDelivered(failure)
    if not answer.is_success:
        wait = _seconds_in(answer.headers.get("retry-after", ""), seconds)
        raise NotDelivered(f"status {answer.status_code}", wait, answer.status_code)


def _seconds_in(retry_after: str, now: int) -> float:
    """The header holds a number of seconds, or a date."""
    if retry_after.isdecimal():
        return int(retry_after[:9])
    with suppress(ValueError, OverflowError):
        return from_datetime(parsedate_to_datetime(retry_after)) // SECOND - now
    return 0


async def _drain(answer: httpx.Response) -> None:
    """Reading it to the end lets the connection be used again."""
    async with aclosing(answer.aiter_raw()) as pieces:  # type: ignore[type-var]
        async for _ in pieces:
            if answer.num_bytes_downloaded > _LONGEST_ANSWER:
                break
