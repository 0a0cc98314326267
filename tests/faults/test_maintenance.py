"""A backup, an export and queries during play on SQLite."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from service.kernel._databases._opening import open_existing
from service.kernel._databases._sqlite import WAL_BYTES_KEPT
from service.kernel._notices import latest_notice
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_games
from tests.clients.swarm import Swarm
from tests.harness.commands import answer, is_sound, run
from tests.harness.stored import sql

LOG = "SELECT * FROM events"


def maintain(db, folder):
    folder.mkdir()
    before = set(sql(db, LOG))
    run("backup", folder / "backup.db", "--db", db)
    run("export", folder / "export.jsonl", "--db", db)
    assert answer("games", "--db", db)["games"]
    run("scoreboard", "othello", "--db", db)
    run("ban", "192.0.2.1", "--db", db)
    assert is_sound(db)
    return before


def test_maintenance_disturbs_no_game_and_its_copies_are_whole(spawn, sqlite_db, tmp_path, long):
    server = spawn(sqlite_db, SHORT_GAMES)
    folders, logs = [tmp_path / str(n) for n in range(20 if long else 1)], []
    with closing(Swarm([server], ROBOTS, tables=2)) as swarm, ThreadPoolExecutor(1) as operator:
        # At full speed the log would outgrow each round of maintenance.
        swarm.pace = 0.02
        for folder in folders:
            swarm.play_moves(100)
            job = operator.submit(maintain, sqlite_db, folder)
            swarm.play_until(job.done, seconds=600)
            logs.append(job.result())
        assert not swarm.drops
        swarm.pace = 0
        facts = finish_games(sqlite_db, swarm)
    assert "locked" not in server.log and "failed" not in server.log
    final = set(sql(sqlite_db, LOG))
    for folder, before in zip(folders, logs, strict=True):
        run("import", folder / "export.jsonl", "--db", folder / "imported.db")
        for copy in (str(folder / "backup.db"), str(folder / "imported.db")):
            assert is_sound(copy) and before <= set(sql(copy, LOG)) <= final
    print(f"\n{len(folders)} rounds of maintenance, {swarm.moves} moves, {facts} facts checked")


def test_the_wal_file_shrinks_again_after_a_long_reader(spawn, sqlite_db):
    server, wal = spawn(sqlite_db, SHORT_GAMES), Path(f"{sqlite_db}-wal")
    with closing(Swarm([server], ROBOTS)) as swarm:
        with open_existing(sqlite_db) as database, database.reading() as reader:
            latest_notice(reader)
            swarm.play_moves(100)
            # Moves alone would take thousands of commits to get there.
            sql(sqlite_db, "CREATE TABLE ballast AS SELECT zeroblob(:size)", size=WAL_BYTES_KEPT)
            swarm.play_moves(100)
            assert wal.stat().st_size > WAL_BYTES_KEPT
        swarm.play_until(lambda: wal.stat().st_size <= WAL_BYTES_KEPT)
        assert not swarm.drops
        check_promises(sqlite_db, swarm)
