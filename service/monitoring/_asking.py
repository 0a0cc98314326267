"""Asks every server of a database for its report: by a notice, which each answers with a row."""

import time
from datetime import datetime
from functools import partial

import trio
from cattrs.preconf.json import make_converter
from sqlalchemy import Connection, delete, func, select

from service.base import SECOND, as_json, random_id
from service.kernel import Context, Database, Topic, Transaction, post, servers
from service.monitoring._monitor import Monitor, ServerReport
from service.monitoring._tables import server_reports

REPORT_WANTED = Topic[int]("report wanted", stored=True)

_LOOKS, _BETWEEN_LOOKS = 30, 0.1
_STALE = 60 * SECOND
_converter = make_converter()
_converter.register_structure_hook(datetime, lambda text, _: datetime.fromisoformat(text))


async def ask_servers(context: Context) -> list[ServerReport]:
    """A lone server needs no database to answer, so it can when that is what ails it."""
    if not context.coordination.has_peers:
        return [context.part(Monitor).report()]
    question, expected = await context.writer.run(_ask)
    for _ in range(_LOOKS):
        await trio.sleep(_BETWEEN_LOOKS)
        if len(reports := await context.reader.run(partial(_reports, question))) >= expected:
            break
    return reports


def ask_servers_from_outside(database: Database) -> list[ServerReport]:
    """It is for a command, which waits three seconds at most."""
    question, expected = database.write(_ask)
    for _ in range(_LOOKS):
        time.sleep(_BETWEEN_LOOKS)
        if len(reports := database.read(partial(_reports, question))) >= expected:
            break
    return reports


async def answer(context: Context, questions: set[int] | None) -> None:
    if questions:
        server, report = context.coordination.server_id, as_json(context.part(Monitor).report())
        row = {"server_id": server, "at": context.clock(), "report": report}
        rows = [{"question": question, **row} for question in questions]
        await context.writer.run(partial(context.database.upsert, table=server_reports, rows=rows))


def _ask(connection: Connection) -> tuple[int, int]:
    """Returns the question's id, and how many answers to expect."""
    transaction, question = Transaction.of(connection), random_id()
    connection.execute(delete(server_reports).where(server_reports.c.at < transaction.now - _STALE))
    post(connection, REPORT_WANTED, [question])
    if not transaction.database.shared:
        return question, 1
    return question, connection.scalar(select(func.count()).select_from(servers)) or 0


def _reports(question: int, connection: Connection) -> list[ServerReport]:
    texts = connection.scalars(select(server_reports.c.report).filter_by(question=question))
    return sorted((_converter.loads(t, ServerReport) for t in texts), key=lambda r: r.started_at)
