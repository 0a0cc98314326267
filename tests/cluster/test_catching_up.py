"""Every server reads the news of all its games every few seconds, so that must stay cheap."""

from sqlalchemy import text

from service.games._log import read_games
from service.kernel._databases._opening import open_for_serving

FILL = """
    INSERT INTO events SELECT game, version, 'moved', 1, '{}', 0
    FROM generate_series(100, 1, -1) AS version, generate_series(1, 500) AS game;
    ANALYZE events
"""
SCANNED = text("SELECT seq_tup_read FROM pg_stat_xact_user_tables WHERE relname = 'events'")


def test_reading_the_news_of_many_games_does_not_scan_the_log(postgres_db):
    with open_for_serving(postgres_db) as database:
        with database.writing() as connection:
            connection.execute(text(FILL))
        with database.reading() as connection:
            before = connection.scalar(SCANNED)
            news = read_games(connection, {game: 100 - game % 3 for game in range(1, 101)})
            assert connection.scalar(SCANNED) == before
    for game, rows in news.items():
        assert [row.version for row in rows] == [[], [100], [99, 100]][game % 3]
