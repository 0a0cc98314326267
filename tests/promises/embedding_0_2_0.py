"""A program written against 0.2.0. It plays Othello inside the service, and prints what it saw."""

import sys
from contextlib import closing

import trio
from adapters.cli.server import default_settings, open_server
from adapters.registry import GAMES, OFFERS
from service.base.addresses import parse_address
from service.live.attachment import Bystander, Dismissal
from service.players.records import Realm
from service.queries.profiles import profile
from service.settings.sources import load_settings
from service.storage import log, notices
from service.storage.opening import open_for_serving

from engines.othello import OTHELLO
from service.operations import moderation


class Player(Bystander):
    def __init__(self):
        self.dismissed = trio.Event()

    def on_dismissal(self, reason):
        self.reason = reason
        self.dismissed.set()


async def main(settings, database):
    async with open_server(settings, database, GAMES) as server:
        hall, address, players = server.hall, parse_address("127.0.0.1"), [Player(), Player()]
        print(hall.offers["othello"].rules.title, await hall.database_answers())
        with (
            closing(hall.admit("othello", address, players[0])) as ann,
            closing(hall.admit("othello", address, players[1])) as bob,
        ):
            for visitor, name in (ann, "Ann"), (bob, "Bob"):
                await visitor.identity.sign_in(Realm.NAME, name, name)
                await visitor.match()
            game = ann.attachment.game_id
            print(sorted(hall.tables.loaded("othello", game).company.visits))
            while not players[0].attachment.table.over:
                for visitor in ann, bob:
                    for move in OTHELLO.legal(visitor.attachment.view)[:1]:
                        await visitor.play(move)
            rows = await hall.context.reader.run(lambda db: log.read_game(db, game))
            codec = OFFERS["othello"].codec
            print(list(log.replay(OTHELLO, codec, rows))[-1][2].table.status)
            found = database.read(lambda db: profile(db, offers=OFFERS, player_id=ann.player.id))
            print(found.name, found.records[0].games)
            with database.writing() as connection:
                moderation.forget(database, connection, ann.player.id)
                notices.post_notice(connection)
            await players[0].dismissed.wait()
            print(players[0].reason is Dismissal.ERASED)


if __name__ == "__main__":
    flags = {"db": sys.argv[1], "ports.all": "off"}
    settings = load_settings(default_settings(GAMES), flags=flags.items())
    with open_for_serving(settings.db) as database:
        trio.run(main, settings, database)
