from service.kernel._databases._opening import open_for_serving
from service.moderation._tables import bans
from tests.harness.stored import sql


def test_many_rows_are_added_or_replaced_and_the_last_of_a_key_counts(db):
    def ban(network, reason):
        return {"network": network, "reason": reason, "created_at": 1}

    with open_for_serving(db) as database, database.writing() as connection:
        database.upsert(connection, bans, [ban("a", "old")])
        database.upsert(connection, bans, [ban("b", "first"), ban("a", "'%s{0}"), ban("b", "last")])
    assert sorted(sql(db, "SELECT network, reason FROM bans")) == [("a", "'%s{0}"), ("b", "last")]
