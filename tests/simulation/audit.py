"""What must always hold. It keeps time for itself, and takes only the log from the service."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from hashlib import sha256

import trio
from sqlalchemy import select

from engines import referee
from engines.table import Exit, Forfeited
from service.games import _log as log
from service.games import games, seats
from service.games._summaries import kind_of
from service.kernel import jobs
from service.kernel._job_runner import POLL_SECONDS
from service.kernel._uptime import TICK_SECONDS
from service.openings._tables import openings
from service.operations._rebuild import rebuild_projections
from service.players import players
from tests.harness.snapshots import PROJECTIONS
from tests.simulation.players import LOBBY_WAIT

_LATENCY = 0.25
_LONGEST_WAIT_FOR_A_GAME = 8 * LOBBY_WAIT
_LIVE, _SLOW = 0, 1
# An outage can only be noticed at the next write.
_UNNOTICED = {_LIVE: TICK_SECONDS + _LATENCY, _SLOW: POLL_SECONDS + _LATENCY}


class Downtime:
    def __init__(self):
        self.now, self.count = True, 0
        self._since, self._noticed, self._total = 0, True, dict.fromkeys(_UNNOTICED, 0)

    def begin(self, *, noticed):
        self.now, self._since, self._noticed = True, trio.current_time(), noticed
        self.count += 1

    def end(self):
        self._total = {pace: self._so_far(pace) for pace in self._total}
        self.now = False

    def uptime(self, pace):
        """The most that the service may have counted, for clocks of this pace."""
        return trio.current_time() - self._so_far(pace)

    def _so_far(self, pace):
        length = trio.current_time() - self._since if self.now else 0
        return self._total[pace] + max(0, length - (0 if self._noticed else _UNNOTICED[pace]))


@dataclass
class _Moment:
    """How things stood as an event was stored."""

    uptime: float
    attended: float
    absent_for: dict


class _Attendance:
    def __init__(self):
        self.present, self.left_freely_at = Counter(), {}
        self._before, self._since = 0, 0

    def seconds(self, now):
        return self._before + (now - self._since) * bool(self.present.total())

    def change(self, seat, by, now):
        self._before, self._since = self.seconds(now), now
        self.present[seat] += by


class Audit:
    def __init__(self, downtime, settings, hosted, database):
        self._downtime, self._settings = downtime, settings
        self._hosted, self._database = hosted, database
        self._attendance = defaultdict(_Attendance)
        self._moments, self._told, self._seen = {}, {}, Counter()
        self.tally = Counter()
        """Of what happened, to show that the run had something to check."""
        self.digest = sha256()

    def note_arrival(self, game, seat, version):
        self._attendance[game].change(seat, 1, self._downtime.uptime(_LIVE))
        self._attendance[game].left_freely_at.pop(seat, None)
        self._seen[game] = max(self._seen[game], version)

    def note_departure(self, game, seat, *, freely):
        now = self._downtime.uptime(_LIVE)
        self._attendance[game].change(seat, -1, now)
        if freely:
            self._attendance[game].left_freely_at[seat] = now

    def note_told(self, game, version, event):
        self._told[game, version] = event.tag

    def note_commit(self, appends):
        now = self._downtime.uptime(_LIVE)
        for append in appends:
            at = self._attendance[append.id]
            absences = {seat: now - since for seat, since in at.left_freely_at.items()}
            moment = _Moment(self._downtime.uptime(_SLOW), at.seconds(now), absences)
            for number in range(len(append.encoded)):
                self._moments[append.id, append.after + 1 + number] = moment

    async def watch_lobbies(self, actors, seconds):
        """Let time pass. Two who are ready for the same game must not both go on waiting."""
        waited, end = Counter(), trio.current_time() + seconds
        while trio.current_time() < end:
            await trio.sleep_until(min(end, trio.current_time() + 0.5))
            waited = Counter({actor: waited[actor] + 0.5 for actor in actors if actor.wanting})
            late = Counter(a.taste for a, time in waited.items() if time > _LONGEST_WAIT_FOR_A_GAME)
            assert max(late.values(), default=0) < 2, f"ready players get no game: {late}"

    def running_on_live_clocks(self):
        for game_id, steps in self._replays():
            table = steps[-1][2].table
            if table.started and not table.over and table.terms.control and not table.terms.slow:
                for seat in table.remaining:
                    yield table.kind, game_id, table.seats[seat].player

    def owed(self):
        return self._database.read(lambda connection: connection.scalars(select(jobs.c.kind)).all())

    def check_nothing_is_owed(self):
        """A job that was lost leaves no row, so the games are asked too."""
        assert not (owed := self.owed()), f"work is still owed: {owed}"
        erased = select(players.c.id).filter_by(realm="erased")
        gone = self._database.read(lambda connection: set(connection.scalars(erased)))
        for game_id, steps in self._replays():
            if (table := (game := steps[-1][2]).table).over:
                continue
            awaited = referee.waiting_for(self._hosted[table.kind].rules, game)
            bots = [seat for seat in awaited if table.seats[seat].bot]
            assert not (table.started and bots), f"game {game_id}: a bot is owed its turn"
            assert not (table.started and table.terms.slow), f"game {game_id}: it never ends"
            seated = {table.seats[seat].player for seat in table.remaining}
            assert not seated & gone, f"game {game_id}: an erased player is still seated"

    def conclude(self):
        stored = {}
        for game_id, steps in self._replays():
            stored |= {(game_id, row.version): event.tag for row, event, _ in steps}
            self._check_game(game_id, steps)
        lost = [key for key, tag in self._told.items() if stored.get(key) != tag]
        lost += [key for key in self._seen.items() if key not in stored]
        assert not lost, f"players were told of events that are not in the log: {lost[:3]}"
        self._check_lobby_seats()
        self.check_nothing_is_owed()
        live = self._projections()
        rebuild_projections(self._database, lambda *_: None, self._hosted)
        assert self._projections() == live, "a rebuild differs from the live projections"

    def _check_game(self, game_id, steps):
        before, began = referee.unopened(self._hosted[steps[0][2].table.kind].rules), None
        for row, event, game in steps:
            self.digest.update(repr(tuple(row)).encode())
            where, now = f"game {game_id}, event {row.version}", self._moments[game_id, row.version]
            seated = [occupant.player for occupant in game.table.seats.values()]
            assert len(seated) == len(set(seated)), f"{where}: a player is seated twice"
            clock = before.clock
            if isinstance(event, Forfeited):
                self.tally[event.exit.value] += 1
                if event.exit is Exit.OUT_OF_TIME:
                    assert event.seat == clock.seat, f"{where}: out of time out of turn"
                    self._check_charge(where, clock.left(event.seat), game, began, now)
                elif event.exit is Exit.TIMED_OUT and (fixture := game.table.fixture):
                    allowed = min(fixture.show_up, clock.left(event.seat))
                    self._check_charge(where, allowed, game, began, now)
                elif event.exit is Exit.TIMED_OUT:
                    away = now.absent_for.get(event.seat, 0) + _LATENCY
                    assert away >= self._settings.grace, f"{where}: lost a seat through downtime"
            if clock and game.clock.turn != clock.turn:
                if (seat := clock.seat) is not None:
                    self.tally["timed turns"] += 1
                    spent = json.loads(row.data)["@clock"]["spent"]
                    self._check_charge(f"{where}, seat {seat}", spent, game, began, now)
                began = now
            before = game
        table = before.table
        self.tally[table.status.value] += 1
        self.tally["games with bots"] += table.has_bots
        assert table.over or not (table.started and table.terms.control), f"{where}: it never ends"

    def _check_charge(self, where, milliseconds, game, began, now):
        unattended = game.table.terms.slow or game.table.fixture
        could = now.uptime - began.uptime if unattended else now.attended - began.attended
        assert milliseconds / 1000 <= could + _LATENCY, (
            f"{where}: charged {milliseconds} ms, with only {could:.3f} s to move in"
        )

    def _check_lobby_seats(self):
        query = (
            select(seats.c.player_id, games.c.kind, games.c.clock, games.c.casual)
            .join_from(seats, games, seats.c.game_id == games.c.id)
            .where(games.c.status == "waiting", games.c.listed)
        )
        held = self._database.read(lambda connection: connection.execute(query).all())
        assert len(held) == len(set(held)), "a player is seated twice, in two lobbies"

    def _projections(self):
        with self._database.reading() as connection:
            found = {t.name: set(connection.execute(select(t))) for t in PROJECTIONS}
            # A job counts these, so one that ran twice would show here.
            counts = connection.execute(select(openings))
            return found | {"openings": {row for row in counts if any(row[-3:])}}

    def _replays(self):
        with self._database.reading() as connection:
            ids = connection.scalars(select(games.c.id).order_by(games.c.id)).all()
            logs = {game_id: log.read_game(connection, game_id) for game_id in ids}
        for game_id, rows in logs.items():
            hosted_game = self._hosted[kind_of(rows[0])]
            yield game_id, list(log.replay_log(hosted_game.rules, hosted_game.codec, rows))
