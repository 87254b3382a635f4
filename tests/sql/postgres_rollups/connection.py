"""A connection whose statement can be started, watched while it waits for a lock, and finished later."""

import select

import psycopg2
from psycopg2.extensions import POLL_OK, POLL_READ

from support.waiting import wait_until

# Tests compare a roll-up with the plain query, which must therefore not be answered from that roll-up.
OPTIONS = "-c search_path=app,public -c ballpark.use_rollups=off -c jit=off -c statement_timeout=300s"


class Connection:
    """In autocommit mode. Its writes do not wake the worker unless `wakes_worker` is set."""

    def __init__(self, uri, wakes_worker=False, **parameters):
        options = f"{OPTIONS} -c ballpark.compact_rollups={'on' if wakes_worker else 'off'}"
        self.raw = psycopg2.connect(uri, async_=True, options=options, client_encoding="UTF8", **parameters)
        self.error = None
        self.wait()
        self.pid = self.raw.get_backend_pid()
        self.cursor = self.raw.cursor()

    def start(self, sql):
        self.error = None
        self.cursor.execute(sql)

    def is_done(self, seconds=0.003):
        while True:
            try:
                state = POLL_OK if self.error else self.raw.poll()
            except psycopg2.Error as error:
                self.error, state = error, POLL_OK
            if state == POLL_OK:
                return True
            sockets = ([self.raw], []) if state == POLL_READ else ([], [self.raw])
            if not any(select.select(*sockets, [], seconds)):
                return False

    def wait(self):
        while not self.is_done(1):
            pass

    def finish(self):
        """The rows of the last statement that was started."""
        self.wait()
        if self.error:
            raise self.error
        return self.cursor.fetchall() if self.cursor.description is not None else []

    def cancel(self):
        while not self.is_done():
            self.raw.cancel()

    def run(self, sql):
        self.start(sql)
        return self.finish()

    def value(self, sql):
        [[only]] = self.run(sql)
        return only

    def blockers_of(self, other):
        return set(self.value(f"SELECT pg_blocking_pids({other.pid})"))

    def sees_waiting(self, waiter, holders):
        """Follows the statement that `waiter` started until it ends (False) or waits for one of `holders` (True)."""
        pids = {holder.pid for holder in holders}
        outcome = []

        def has_settled():
            if waiter.is_done():
                outcome.append(False)
            elif self.blockers_of(waiter) & pids:
                outcome.append(True)
            return outcome

        wait_until(has_settled, pause=0)
        return outcome[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if not self.raw.closed and self.raw.isexecuting():
            self.cancel()
        self.raw.close()
