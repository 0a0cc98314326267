import re

from service.players._accounts import Accounts
from service.players._keys import key_holder, looks_like_key, othello_id_holder
from tests.adapters.web.browser import Browser
from tests.harness.stored import sql


def test_a_new_key_replaces_the_old_and_only_hashes_are_stored(serve, db):
    server = serve(db, web=True)
    accounts, read = (
        Accounts(server.service.context, server.service.quotas),
        server.service.queries.run,
    )
    ada = server.run(accounts.player_of, Browser(server, "Ada").http.cookies["adjourn_session"])
    old, new = (server.run(accounts.renew_keys, ada) for _ in range(2))

    def holders(key, user_id):
        found = server.run(read, lambda db: [key_holder(db, key), othello_id_holder(db, user_id)])
        return [each and each.player for each in found]

    assert re.fullmatch(r"[a-z][a-z0-9]{,31}", new.key)
    assert holders(new.key.upper(), new.othello_id) == [ada, ada]
    assert holders(old.key, old.othello_id) == [None, None]
    stored = str(sql(db, "SELECT * FROM credentials")).lower()
    assert new.key[6:] not in stored and str(new.othello_id) not in stored


def test_a_key_with_one_slip_anywhere_still_looks_like_a_key():
    key = "adjkey7mtvj6j90ynyz44g01y0yz89"
    for at in range(len(key)):
        head, tail = key[:at], key[at + 1 :]
        swapped = head + tail[:1] + key[at] + tail[1:]
        for slip in (head + tail, head + "u" + tail, head + "7" + key[at:], swapped):
            assert looks_like_key(slip), slip
    assert looks_like_key(key[:16]) and looks_like_key(f'"{key.upper()}"')
    assert not any(map(looks_like_key, ["key", "Keyser", "keyboardwarrior1234567890abcdef", ""]))
