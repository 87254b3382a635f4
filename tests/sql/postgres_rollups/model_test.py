"""Three sessions do random things to the source of a random roll-up, at each isolation level.

Every read must equal the plain query in its snapshot, and no statement may wait or fail unless it also does with no
roll-up. Each episode has a seed, and a failure prints its steps. A second test runs an operator's upkeep against a
busy worker: see model_upkeep.py.

    BALLPARK_TEST_SECONDS=1200   goes on with further seeds for that long, in each test
    BALLPARK_TEST_SEED=17        starts with that one
"""

import collections
import contextlib
import itertools
import os
import random
import re
import time
import unittest

import psycopg2.errors

from harness import QUIET, as_text
from model_changes import Source
from model_definitions import OTHER_CALLS, STATES, Definition
from model_twins import Twins
from model_upkeep import Upkeep
from support import engines
from support.engines import Postgres, quote
from support.servers import private_server
from support.waiting import PATIENCE_SECONDS

LEVELS = ["read committed", "repeatable read", "serializable"]
FEWEST_EPISODES = 15
STEPS = 120
# What a read or a refresh of a roll-up stands for when there is none.
PLAIN_READ = "SELECT count(*) FROM events"
GIVE_UP_SOON = "SET LOCAL lock_timeout = '20ms';"
NAMES = r"""
SELECT (SELECT relname FROM pg_class WHERE relname IN ('events', 'visits')),
       (SELECT attname FROM pg_attribute WHERE attrelid = 'inserted'::regclass AND attname IN ('who', 'visitor')),
       array(SELECT right(relname, 1)::integer FROM pg_class WHERE relname ~ '^p\d$' AND relispartition ORDER BY 1),
       array(SELECT right(relname, 1)::integer FROM pg_class WHERE relname ~ '^p\d$' AND NOT relispartition ORDER BY 1)
"""


class Episode:
    """Its roll-up is a `history`, has groups that it `keeps`, or else `follows` its source in everything."""

    def __init__(self, twins, seed, has_query_form, has_check, tally):
        self.twins, self.random, self.has_query_form, self.tally = twins, random.Random(seed), has_query_form, tally
        self.level = LEVELS[seed % 3]
        self.theme = self.random.choice(["follows", "follows", "follows", "history", *2 * has_query_form * ["keeps"]])
        self.check = "rollup_check('r')" if has_check and self.theme != "history" else "0"
        self.source = Source(self.random, reuses_detached=self.theme == "follows")
        self.table, self.column = "events", "who"
        self.has_lost_triggers = False
        self.asleep_until, self.own_slots = {}, {}
        if self.theme == "keeps" or (self.theme == "follows" and has_query_form and self.random.random() < 0.85):
            self.definition = Definition.draw_query(self.random)
        else:
            self.definition = Definition.draw_lists(self.random, self.theme == "history",
                                                    STATES + has_query_form * OTHER_CALLS)
        if self.theme == "keeps" and not self.definition.keys:
            self.theme = "follows"

    def run(self):
        twins, table = self.twins, self.source.create()
        twins.log.clear()
        twins.note(twins.operator, table)
        for side in (twins.operator.subject, twins.operator.control):
            side.run("SET lock_timeout = 0; DROP SCHEMA IF EXISTS app CASCADE; CREATE SCHEMA app;" + table)
        wakes_worker = self.random.random() < 0.3
        for twin in (twins.operator, *twins.sessions):
            twin.subject.run(f"SET ballpark.compact_rollups = {wakes_worker}")
        # A history has nothing to say of the time before it was made.
        if self.theme != "history":
            self.fall_asleep(twins.sessions[0], 0)
        create = self.definition.create(wait=self.random.random() < 0.7)
        twins.note(twins.operator, create)
        twins.operator.subject.run(create)
        for step in range(STEPS):
            self.table, self.column, *slots = twins.operator.control.run(NAMES)[0]
            if self.source.is_partitioned:
                self.source.attached, self.source.detached = slots
            self.step(step)
        twins.end_all()
        self.table, self.column, *_ = twins.operator.control.run(NAMES)[0]
        for sql in ("SELECT", "SELECT rollup_refresh('r')"):
            self.operate(sql, patience="")
            self.compare(twins.operator.subject.run(self.named(self.comparison("true"))))

    def named(self, sql):
        return re.sub(r"\bwho\b", self.column, re.sub(r"\bevents\b", self.table, sql))

    def fall_asleep(self, twin, step):
        """It has a snapshot and no lock, so anything can happen before it wakes."""
        self.twins.begin(twin, self.level)
        self.asleep_until[twin] = step + self.random.randrange(25)

    def begin_in_partition(self, twin):
        """Has the server cache a partition's bounds, and then locks that partition alone. Says whether it could."""
        slot = self.random.choice(self.source.attached or [0])
        try:
            for side in (twin.control, twin.subject):
                side.run(f"{GIVE_UP_SOON} SELECT pg_get_partition_constraintdef('p{slot}'::regclass)")
        except (psycopg2.errors.LockNotAvailable, psycopg2.errors.UndefinedTable):
            return False
        self.twins.begin(twin, self.level)
        self.own_slots[twin] = slot
        self.twins.run(twin, f"LOCK p{slot} IN ROW EXCLUSIVE MODE;")
        return True

    def step(self, step):
        twins = self.twins
        awake = [twin for twin in twins.sessions if self.asleep_until.get(twin, 0) <= step]
        if self.random.random() < 0.1:
            for twin in awake if self.random.random() < 0.6 else []:
                if twin.is_open and twin is not twins.waiter:
                    twins.end(twin, "COMMIT")
            self.operator_step()
            return
        twin = self.random.choice([twin for twin in awake if twin is not twins.waiter] or [None])
        if twin is None:
            return
        if not twin.is_open:
            self.own_slots[twin] = None
            if self.random.random() < 0.15 and len(awake) == 3:
                self.fall_asleep(twin, step)
                return
            if self.source.is_partitioned and self.random.random() < 0.25 and self.begin_in_partition(twin):
                return
            twins.begin(twin, self.level)
        self.source.own_slot = self.own_slots.get(twin)
        if self.asleep_until.pop(twin, None) is not None and self.random.random() < 0.7:
            self.read(twin)
        else:
            self.session_step(twin)

    def session_step(self, twin):
        source, follows = self.source, self.theme == "follows"

        def change(draw):
            return lambda twin: self.twins.run(twin, self.named(draw()))

        def migration(draw):
            def run(twin):
                change(draw)(twin)
                if twin.is_open and twin is not self.twins.waiter and self.random.random() < 0.6:
                    self.twins.end(twin, "COMMIT")
            return run

        weights = {change(source.write): 30, change(source.undone_write): 2, change(source.setting): 4,
                   self.read: 25, self.refresh: 4,
                   lambda twin: self.twins.end(twin, "COMMIT"): 25, lambda twin: self.twins.end(twin, "ROLLBACK"): 2,
                   migration(source.change_partition): 8 * source.is_partitioned, migration(source.truncate): 1.5,
                   migration(source.rewrite): 1.5, migration(source.add_and_drop_column): 1.5, self.rename: 1.5,
                   migration(self.lose_writes): follows}
        self.random.choices(list(weights), list(weights.values()))[0](twin)

    def comparison(self, condition):
        found = as_text(f"SELECT * FROM r WHERE {condition}")
        wanted = as_text(f"SELECT * FROM ({self.definition.expected()}) AS expected WHERE {condition}")
        return f"SELECT {found}, {wanted}, {self.check}, ({PLAIN_READ})"

    def compare(self, rows):
        [[found, wanted, wrong, _]] = rows
        found, wanted = collections.Counter(found or []), collections.Counter(wanted or [])
        assert found == wanted, f"a wrong read: it has {list(found - wanted)} and lacks {list(wanted - found)}"[:1500]
        assert wrong == 0, f"rollup_check finds {wrong} wrong groups"
        self.tally["reads"] += 1
        self.tally["groups read"] += found.total()

    def read(self, twin):
        condition = self.random.choice(["true", self.definition.draw_condition(self.random)])
        self.twins.run(twin, self.named(PLAIN_READ), self.named(self.comparison(condition)), self.compare,
                       shown_as=f"SELECT * FROM r WHERE {condition};")

    def refresh(self, twin):
        """It may wait for another refresh. Restoring triggers locks writers out, so that is left to the operator."""
        if self.has_lost_triggers or self.twins.waiter:
            return
        plain = self.named(PLAIN_READ)
        self.twins.run(twin, plain, f"{plain}; {GIVE_UP_SOON} SELECT rollup_refresh('r'); SET LOCAL lock_timeout = 0",
                       may_time_out=True)
        self.tally["refreshes"] += twin.is_open

    def rename(self, twin):
        """Commits at once if it can, as the others take their names from what is committed."""
        if self.twins.waiter:
            return
        table = {"events": "visits", "visits": "events"}[self.table]
        column = {"who": "visitor", "visitor": "who"}[self.column]
        renames_column = "".join(f"ALTER TABLE {name} RENAME {self.column} TO {column};"
                                 for name in (self.table, "inserted", *(f"p{slot}" for slot in self.source.detached)))
        self.twins.run(twin, self.random.choice([f"ALTER TABLE {self.table} RENAME TO {table};", renames_column]))
        if twin is self.twins.waiter:
            self.twins.abandon(twin, "gives up")
        elif twin.is_open:
            self.twins.end(twin, "COMMIT")

    def lose_writes(self):
        self.has_lost_triggers = True
        table = self.source.target()[0]
        enable = self.random.choice(["", f"ALTER TABLE {table} ENABLE TRIGGER USER;"])
        return f"ALTER TABLE {table} DISABLE TRIGGER USER; {self.source.write()} {enable}"

    def operate(self, sql, then=None, patience=GIVE_UP_SOON):
        """Runs a call in a transaction of its own, which gives up if it must wait. Says whether it committed.

        The statement `then` runs in the same transaction, and must give the same answer.
        """
        operator = self.twins.operator
        self.twins.note(operator, self.named(sql) + ";")
        try:
            answer = operator.subject.run(self.named(f"BEGIN; {patience} {sql}"))
            wanted = operator.subject.run(self.named(then)) if then else answer
            assert answer == wanted, f"it returned {answer}, not {wanted}"
            operator.subject.run("COMMIT")
        except psycopg2.errors.LockNotAvailable:
            operator.subject.run("ROLLBACK")
            self.twins.note(operator, "-- gives up waiting")
            return False
        self.tally.update(re.findall(r"rollup_\w+", sql))
        return True

    def operator_step(self):
        condition = self.definition.draw_condition(self.random)
        call = self.random.choice(["refresh", "refresh", "rebuild", *self.has_query_form * ["replace"],
                                   *(self.theme == "keeps") * ["keep", "keep", "keep", "forget"]])
        if call == "keep":
            self.operate(f"SELECT rollup_keep('r', {quote(condition)})", self.definition.note_kept(condition))
        elif call == "forget":
            self.operate(f"SELECT rollup_forget('r', {quote(condition)})", self.definition.note_forgotten(condition))
        elif call == "replace":
            self.replace()
        elif self.operate(f"SELECT rollup_{call}('r')") and not any(twin.is_open for twin in self.twins.sessions):
            self.has_lost_triggers = False

    def replace(self):
        # A waiting read has been written for the present columns.
        if self.twins.waiter or self.theme == "history":
            return
        is_new = self.theme == "follows" and self.random.random() < 0.5
        definition = Definition.draw_query(self.random) if is_new else self.definition.with_another_column(self.random)
        if self.operate(f"SELECT rollup_replace('r', {quote(definition.query())}, {self.random.random() < 0.6})"):
            self.definition = definition
            for twin in self.twins.sessions:
                twin.has_missed_kept_groups = self.theme == "keeps" and self.level != "read committed"


def has_function(db, name):
    """So that the tests can be tried on an earlier release."""
    return db.value(f"SELECT to_regproc('{name}') IS NOT NULL") == "t"


class Model(unittest.TestCase):
    def test_reads_are_right_and_nobody_waits_or_fails_because_of_the_rollup(self):
        # A session that lost a partition's bounds from its cache would lock the parent, and its twin might not.
        self.enterContext(private_server(*QUIET))
        subject, control = self.enterContext(Postgres()), self.enterContext(Postgres())
        # Without it, only what release 1.1 has is drawn.
        has_query_form, has_check = has_function(subject, "rollup_list"), has_function(subject, "rollup_check")
        first = int(os.environ.get("BALLPARK_TEST_SEED", 0))
        deadline = time.monotonic() + float(os.environ.get("BALLPARK_TEST_SECONDS", 0))
        tally = collections.Counter()
        for seed in itertools.count(first):
            if seed >= first + FEWEST_EPISODES and time.monotonic() > deadline:
                break
            with self.subTest(seed=seed), contextlib.ExitStack() as stack:
                twins = Twins(stack, subject.target, control.target)
                try:
                    Episode(twins, seed, has_query_form, has_check, tally).run()
                except (AssertionError, psycopg2.Error) as error:
                    raise AssertionError("\n".join([*twins.log, f"seed {seed}: {error}"])) from None
        print(f"\n{seed - first} episodes: {dict(tally)}")
        self.assertGreater(tally["groups read"], 20 * FEWEST_EPISODES)

    def test_reads_are_right_under_concurrent_upkeep_and_a_busy_worker(self):
        # With a server of its own, the worker waits for no other database's turn.
        self.enterContext(private_server("max_wal_size=4GB"))
        db = self.enterContext(Postgres())
        deadline = time.monotonic() + float(os.environ.get("BALLPARK_TEST_SECONDS", 0))
        upkeep = Upkeep(db.target, int(os.environ.get("BALLPARK_TEST_SEED", 0)), has_function(db, "rollup_check"))

        def has_done_its_share(tally):
            return tally["ATTACH"] >= 2 and tally["refreshes seen"] >= 3

        upkeep.run(lambda tally: time.monotonic() > deadline + (0 if has_done_its_share(tally) else PATIENCE_SECONDS))
        print(f"\n{dict(upkeep.tally)}")
        self.assertTrue(has_done_its_share(upkeep.tally))


engines.main()
