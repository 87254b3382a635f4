"""What the tests of `ballpark load` and `ballpark compare` share."""

import json
import os
import random
import subprocess

from support.engines import BALLPARK
from support.program import FolderCase, ballpark

OUTCOMES = ("loaded", "replaced", "unchanged", "duplicate", "skipped", "refused")


def skewed_words(count, seed=1, vocabulary=50_000):
    """Words whose frequencies fall off as a book's do."""
    chance = random.Random(seed)
    return [f"w{int(vocabulary ** chance.random())}" for _ in range(count)]


class DatabaseCase(FolderCase):
    """A folder and an empty database. A subclass gives its `engine_type`."""

    def setUp(self):
        super().setUp()
        self.db = self.new_database()

    def new_database(self, **options):
        if self.engine_type.name == "postgres":
            options.setdefault("extension", False)
        return self.enterContext(self.engine_type(**options))

    def load_arguments(self, *arguments):
        return ["load", "--db", self.db.target, "--format", "json", *(arguments or [self.folder])]

    def try_load(self, *arguments, **options):
        return ballpark(*self.load_arguments(*arguments), **options)

    def start_load(self, *arguments):
        process = subprocess.Popen([BALLPARK, *self.load_arguments(*arguments)], stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, encoding="utf-8")
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def load(self, *arguments, stdin=None, **outcomes):
        """Loads, checks the summary against `outcomes` if any are given, and returns the messages."""
        done = self.try_load(*arguments, input=stdin)
        self.assertEqual(done.returncode, 1 if outcomes.get("refused") else 0, done.stderr)
        [summary] = json.loads(done.stdout)
        if outcomes:
            self.assertEqual({name: summary[name] for name in OUTCOMES if summary[name]}, outcomes, done.stderr)
        return done.stderr

    def column(self, sql):
        return [value for [value] in self.db.run(sql)]

    def words(self):
        return self.column("SELECT word FROM tokens ORDER BY book_id, position")

    def texts(self):
        """Each book's words, by file name."""
        texts = {}
        for path, word in self.db.run("SELECT path, word FROM tokens JOIN books USING (book_id) ORDER BY position"):
            texts.setdefault(os.path.basename(path), []).append(word)
        return {name: " ".join(words) for name, words in texts.items()}

    def contents(self):
        """Enough of every table to tell two databases apart."""
        return self.db.run(f"""
            SELECT * FROM books ORDER BY book_id;
            SELECT book_id, count(*), sum(position), sum(position * length(word)), {self.db.hex("hll_state(word)")}
            FROM tokens GROUP BY book_id ORDER BY book_id;
            SELECT book_id, unit, token_count, {self.db.hex("distinct_sketch")}, {self.db.hex("topk_sketch")}
            FROM book_sketches ORDER BY book_id, unit;
            SELECT * FROM ballpark_settings ORDER BY name;""")
