"""Kills imports, publications and approvals as they write.

A twin ledger runs the same commands in peace, and says what a whole one records. The seed picks a statement
of the write or its commit, and a moment within it. A timer's signal then ends the process on the spot.
"""

import os
import random
import signal
import time
from collections import Counter

from sqlalchemy import Engine, event

from ledger.store import Store
from ledger.store.database import Database
from tests.faults.children import children
from tests.support.desk import Desk
from tests.support.family import Family

INSIDE = ("statement", "commit")
DAYS_A_ROUND = 3
_FIRST_GUESS = 0.002


def doomed(desk, line, marks, step, delay):
    """In the child. Reports each step as it starts, and dies `delay` seconds into the one numbered `step`."""
    taken, commit = [], Database._commit

    def mark(name):
        taken.append(name)
        marks.send((name, time.perf_counter()))
        if step in (len(taken), name):
            signal.setitimer(signal.ITIMER_REAL, delay) if delay else os.kill(os.getpid(), signal.SIGKILL)

    @event.listens_for(Engine, "before_cursor_execute")
    def before(connection, cursor, statement, *_):
        if statement.lstrip().startswith(("INSERT", "UPDATE", "DELETE", "CREATE")):
            mark("statement")

    def marked_commit(database, connection):
        commit(database, connection)
        mark("committed")

    event.listen(Engine, "commit", lambda _: mark("commit"))
    Database._commit = marked_commit
    desk.run(line)
    mark("acknowledged")
    os.kill(os.getpid(), signal.SIGKILL)


class Campaign:
    def __init__(self, folder, db, seed, rounds):
        self.random, self.family = random.Random(seed), Family(2, 8, 12, 1 + rounds * DAYS_A_ROUND)
        self.desk = self.family.start(Desk(folder, db), 1)
        self.twin = Desk(folder, folder / "twin.db", init=False)
        self.desk.run(f"copy {self.twin.db}")
        self.tally = Counter()
        """Of kills, by command, the step that they landed in, and whether the command was recorded."""
        self._commit_seconds = _FIRST_GUESS

    def commands(self):
        for first in range(1, len(self.family.days), DAYS_A_ROUND):
            days = self.family.days[first : first + DAYS_A_ROUND]
            yield f"import prices {self.desk.file(self.family.prices(days))}"
            yield f"publish --all --through {days[-1]}"
            resent = self.family.resent(days[0], self.family.securities)
            (proposal,) = {desk.correct("prices", resent) for desk in (self.twin, self.desk)}
            yield f"approve {proposal} --actor committee --reason checked"

    def strike(self, line, aim):
        """Kill one command, check the ledger, and then let the command succeed."""
        before = self._rows(self.desk)
        self.twin.run(line)
        whole = [row.event() for row in self._rows(self.twin)[len(before) :]]
        assert whole, f"{line} records nothing"
        step, delay = self._aim(line, aim)
        assert self._rows(self.desk) == before, "a write that never began its commit was recorded"
        landed = self._run(line, step, delay)[-1][0]
        after = self._rows(self.desk)
        recorded = [row.event() for row in after[len(before) :]]
        assert after[: len(before)] == before, "an acknowledged event was lost"
        allowed = {"statement": [[]], "commit": [[], whole]}.get(landed, [whole])
        assert recorded in allowed, f"{line}, killed at its {landed}, left {len(recorded)} events"
        assert self.desk.json("verify")["ok"]
        assert self.desk.levels(series="F0000N") == self.desk.levels("--cold", "F0000N")
        self.tally[line.split()[0], landed, bool(recorded)] += 1
        if not recorded:
            times = dict(self._run(line, None, 0))
            self._commit_seconds = times["committed"] - times["commit"]
        assert [row.event() for row in self._rows(self.desk)[len(before) :]] == whole

    def _aim(self, line, aim):
        """A rehearsal, killed just before its commit, times the statements."""
        if aim != "statement":
            return aim, self.random.random() * self._commit_seconds * (aim == "commit")
        times = [moment for _, moment in self._run(line, "commit", 0)]
        step = self.random.randrange(1, len(times))
        return step, self.random.random() * (times[step] - times[step - 1]) / 2

    def _run(self, line, step, delay):
        receiver, sender = children.Pipe(duplex=False)
        victim = Desk(self.desk.folder, self.desk.db, init=False)
        child = children.Process(target=doomed, args=(victim, line, sender, step, delay))
        child.start()
        child.join()
        assert child.exitcode in (-signal.SIGALRM, -signal.SIGKILL), f"{line} ended with {child.exitcode}"
        marks = []
        while receiver.poll():
            marks.append(receiver.recv())
        return marks

    @staticmethod
    def _rows(desk):
        """Under the lock, since a server may still be finishing a dead client's commit."""
        with Store(desk.db) as store, store.transaction("auditor") as transaction:
            return list(transaction.log.rows())

    @property
    def inside(self):
        return sum(count for (_, landed, _), count in self.tally.items() if landed in INSIDE)
