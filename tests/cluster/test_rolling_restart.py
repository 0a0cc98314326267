"""Stopping one server of several."""

import signal
from contextlib import closing

from tests.clients import othello
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_and_verify
from tests.clients.swarm import Swarm
from tests.cluster.balancer import Balancer, needs_haproxy, server_settings
from tests.cluster.watching import members
from tests.harness.servers import ENVIRONMENT
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def test_sigterm_fails_readyz_first_and_then_drains(spawn, serve, postgres_db):
    other = serve(postgres_db)
    stopping = spawn(postgres_db, {"drain": 1000}, web=True)
    black, white = othello.pair(other, stopping)
    assert stopping.get("/readyz").status_code == 200

    stopping.process.send_signal(signal.SIGTERM)
    eventually(lambda: stopping.get("/readyz").status_code == 503)
    othello.play(black, white, othello.WIPE_OUT[:2])

    assert stopping.signal(signal.SIGTERM) == 0
    assert black.rest() == []
    assert len(members(postgres_db)) == 1
    assert white.next() == othello.DCONNECT


@needs_haproxy
def test_a_rolling_restart_behind_haproxy_loses_no_move(
    spawn, postgres_db, tmp_path, monkeypatch, long
):
    config = tmp_path / "adjourn.toml"
    config.write_text(server_settings())
    monkeypatch.setitem(ENVIRONMENT, "ADJOURN_CONFIG", str(config))
    settings = SHORT_GAMES | {"ports.metrics": 0, "drain": 5 if long else 1.5}
    servers = [spawn(postgres_db, settings, web=True, same_ports=True, wait=False) for _ in "ab"]
    for server in servers:
        server.wait_until_ready()

    with (
        closing(Balancer(servers, tmp_path)) as balancer,
        closing(Swarm([balancer], ROBOTS, tables=4 if long else 1, pace=0.02)) as swarm,
    ):
        for server in servers * (10 if long else 1):
            swarm.play_until(lambda: balancer.healthy() == [True, True])
            swarm.play_moves(50)
            server.process.terminate()
            swarm.play_until(lambda server=server: server.process.poll() is not None)
            assert server.signal(signal.SIGTERM) == 0
            swarm.play_until(lambda: balancer.healthy().count(True) == 1)
            swarm.play_moves(50)
            check_promises(postgres_db, swarm)
            server.start()
        assert swarm.drops
        swarm.pace = 0
        finish_and_verify(postgres_db, swarm, servers)
        assert balancer.get("/readyz").status_code == 200

    # Each Mastermind robot comes from an address of its own, which only the PROXY header tells.
    addresses = sql(postgres_db, "SELECT address FROM addresses WHERE kind = 'mastermind'")
    assert addresses and ("127.0.0.1",) not in addresses
