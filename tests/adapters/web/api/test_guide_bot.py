"""The manual's bot, run as its reader would run it."""

import subprocess
import sys

from tests.adapters.web.duels import challenge, move
from tests.adapters.web.program import Program
from tests.harness.servers import ROOT
from tests.harness.waiting import eventually


def test_it_takes_challenges_and_plays_them_all_through_a_restart(spawn, sqlite_db, tmp_path):
    site = spawn(sqlite_db, {"bots.delay": 0, "workers.processes": 0}, web=True, same_ports=True)
    command = [sys.executable, ROOT / "docs" / "bot.py", site.url, "Robbie"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={}, cwd=tmp_path) as bot:
        try:
            ended = bot.stdout.readline()
            (trial,) = site.api("games", player="Robbie", status="finished")["games"]
            assert ended.endswith(f"/games/{trial['id']}\n")
            robbie = Program(site).using((tmp_path / "Robbie.token").read_text())
            me = robbie.get("/me").json()
            robbie.id = me["id"]
            assert me["bot"]

            people = [Program(site, name) for name in ("Ada", "Bob", "Cyd")]
            ada = people[0]
            rummy = challenge(ada, robbie, "rummy")
            eventually(lambda: rummy not in {each["id"] for each in ada.get("/me").json()["games"]})
            clocks = zip(people, ("1d/turn", "none", "5m/turn"), strict=True)
            games = {each: challenge(each, robbie, clock=clock) for each, clock in clocks}

            def all_move():
                for person, game in games.items():
                    eventually(lambda p=person, g=game: p.get(f"/games/{g}/seat").json()["legal"])
                    move(person, game)

            all_move()
            site.kill()
            site.start()
            all_move()
            ada.post(f"/games/{games[ada]}/resign")
            assert (
                bot.stdout.readline()
                == f"You won: Ada resigned. {site.url}/games/{games.pop(ada)}\n"
            )
            all_move()
            eventually(lambda: not robbie.get("/me").json()["inbox"]["happened"])
        finally:
            bot.kill()
