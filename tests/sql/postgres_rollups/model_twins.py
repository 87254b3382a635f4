"""Runs one schedule in two databases at once: the subject, which has a roll-up, and the control, which has none.

The control says which statements may wait or fail. One session at a time is left waiting; a second that would wait
gives up. So no deadlock can form but through a wait that the control does not have, and that is reported at once.
"""

from psycopg2 import errorcodes

from connection import Connection


class Twin:
    """One session, in both databases."""

    def __init__(self, name, subject, control):
        self.name, self.subject, self.control = name, subject, control
        self.is_open = False
        # Its snapshot is older than a rollup_replace that moved kept groups, so a read may ask it to start again.
        self.has_missed_kept_groups = False
        self.check, self.may_time_out = None, False


class Twins:
    def __init__(self, stack, subject_uri, control_uri):
        def twin(name):
            return Twin(name, stack.enter_context(Connection(subject_uri)),
                        stack.enter_context(Connection(control_uri)))

        self.operator = twin("operator")
        self.sessions = [twin(name) for name in "ABC"]
        self.waiter = None
        self.log = []

    def waits(self, twin, side):
        return getattr(self.operator, side).sees_waiting(
            getattr(twin, side), [getattr(other, side) for other in self.sessions])

    def note(self, twin, text):
        self.log.append(f"{twin.name}: {' '.join(text.split())}")

    def begin(self, twin, level):
        # The control must not fail for reasons of its own, and SERIALIZABLE takes no more locks than this.
        twin.control.run(f"BEGIN ISOLATION LEVEL {level.replace('serializable', 'repeatable read')}; SELECT 1")
        twin.subject.run(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
        self.note(twin, f"BEGIN ISOLATION LEVEL {level}; SELECT 1;")
        twin.is_open, twin.has_missed_kept_groups = True, False

    def end(self, twin, verb):
        """COMMIT or ROLLBACK. Says whether it committed."""
        self.note(twin, verb + ";")
        twin.subject.start(verb)
        assert not self.waits(twin, "subject"), f"{twin.name}'s {verb} waits only because of the roll-up"
        if twin.subject.error:
            assert self.is_conflict_of_reads(twin.subject.error), twin.subject.error
            self.note(twin, "-- cannot be serialized")
            verb = "ROLLBACK"
        twin.control.run(verb)
        twin.is_open = False
        self.resume()
        return verb == "COMMIT"

    def abandon(self, twin, why):
        self.note(twin, f"-- {why}")
        if self.waiter is twin:
            self.waiter = None
        twin.control.cancel()
        twin.subject.cancel()
        self.end(twin, "ROLLBACK")

    @staticmethod
    def is_conflict_of_reads(error):
        return error.pgcode == errorcodes.SERIALIZATION_FAILURE and "read/write dependencies" in str(error)

    def run(self, twin, sql, subject_sql=None, check=None, may_time_out=False, shown_as=None):
        """`subject_sql` stands in for `sql` in the subject, and takes at least its locks.

        `check` is given its rows. With `may_time_out`, it has set a lock_timeout and may wait for that long.
        """
        self.note(twin, shown_as or subject_sql or sql)
        twin.control.start(sql)
        control_waits = self.waits(twin, "control")
        if twin.control.error or (control_waits and self.waiter):
            self.abandon(twin, "not run: " + str(twin.control.error or "it would be the second to wait"))
            return
        twin.check, twin.may_time_out = check, may_time_out
        twin.subject.start(subject_sql or sql)
        if control_waits:
            self.note(twin, "-- waits, as it would with no roll-up")
            self.waiter = twin
        self.settle(twin)
        # A rollback to a savepoint frees locks too.
        self.resume()

    def resume(self):
        if self.waiter:
            self.settle(self.waiter)

    def settle(self, twin):
        control_waits = self.waits(twin, "control")
        if twin.may_time_out and not control_waits:
            twin.subject.wait()
        subject_waits, error = self.waits(twin, "subject"), twin.subject.error
        if twin.control.error:
            self.abandon(twin, f"fails, as it would with no roll-up: {twin.control.error}")
        elif error and self.is_conflict_of_reads(error):
            self.abandon(twin, "cannot be serialized")
        elif error and twin.may_time_out and error.pgcode == errorcodes.LOCK_NOT_AVAILABLE:
            self.abandon(twin, f"gives up: {error}")
        elif error and twin.check and twin.has_missed_kept_groups and error.pgcode == errorcodes.SERIALIZATION_FAILURE:
            self.abandon(twin, f"must start again: {error}")
        elif error:
            raise AssertionError(f"{twin.name} fails only because of the roll-up: {error}")
        elif not control_waits:
            assert not subject_waits, f"{twin.name} waits only because of the roll-up, for {self.lock_wanted(twin)}"
            if self.waiter is twin:
                self.waiter = None
                self.note(twin, "-- goes on")
            if twin.check:
                twin.check(twin.subject.finish())

    def lock_wanted(self, twin):
        return self.operator.subject.run("SELECT locktype, relation::regclass::text, mode FROM pg_locks"
                                         f" WHERE pid = {twin.subject.pid} AND NOT granted")

    def end_all(self):
        for twin in sorted(self.sessions, key=lambda twin: twin is self.waiter):
            if twin.is_open:
                self.end(twin, "COMMIT")
