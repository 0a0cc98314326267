"""A server that answers before it commits, to show that the crash test can fail."""

import trio

from adapters.cli.main import main
from service.kernel._writer import Writer

write_and_wait = Writer.write


async def write_behind(writer, game, append, work=None):
    if append is None or append.state is not None:
        return await write_and_wait(writer, game, append, work)
    trio.lowlevel.spawn_system_task(write_and_wait, writer, game, append, work)
    return None


Writer.write = write_behind
main()
