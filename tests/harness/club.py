"""Players who hold and play a tournament over the HTTP API."""

from tests.adapters.web.program import Program
from tests.harness.waiting import eventually


def ok(response):
    assert response.status_code < 300, response.text
    return response.json()


class Club:
    """The organiser does not play. The players have entered, in the order of their list."""

    def __init__(self, server, size, format="round_robin", prefix="Player", **plan):
        self.server, self.organiser = server, Program(server, f"{prefix} in charge")
        self.players = [Program(server, f"{prefix} {chr(ord('A') + n)}") for n in range(size)]
        plan = {"name": "Winter Open", "kind": "othello", "clock": "20m+0s"} | plan
        self.made = ok(self.organiser.post("/tournaments", format=format, **plan))
        self.id, self.path = self.made["id"], f"/tournaments/{self.made['id']}"
        invitation = f"?invitation={self.made['invitation']}" * self.made["private"]
        for player in self.players:
            ok(player.post(f"{self.path}/entry{invitation}"))

    def move_to(self, server):
        self.server = server
        for program in (self.organiser, *self.players):
            program.http.base_url = f"{server.url}/api/v1"

    def start(self):
        return ok(self.organiser.post(f"{self.path}/start"))

    def read(self):
        return ok(self.organiser.get(self.path))

    def once(self, condition):
        """The tournament, as soon as it meets the condition."""
        return eventually(lambda: condition(found := self.read()) and found)

    def player(self, id):
        return next(each for each in self.players if each.id == id)

    def running(self):
        rounds = self.read()["rounds"]
        return [each for round in rounds for each in round["pairings"] if each["running"]]

    def weaker(self, pairing):
        """Of its two players, this is the one who entered later."""
        return [each for each in self.players if each.id in pairing["players"]][-1]

    def lose(self, pairing, loser=None):
        """It returns once the game has been scored."""
        game = pairing["running"]
        ok((loser or self.weaker(pairing)).post(f"/games/{game}/resign"))
        eventually(lambda: game not in [each["running"] for each in self.running()])

    def play_out(self):
        while self.read()["status"] == "playing":
            for pairing in self.running():
                self.lose(pairing)
        return self.read()

    def points(self):
        """They are in the order of the players' list."""
        found = {each["id"]: each["points"] for each in self.read()["standings"]}
        return [found.get(player.id) for player in self.players]
