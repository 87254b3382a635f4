"""Loads documents, to see what was read."""

import contextlib
import sqlite3

from support.program import FolderCase, ballpark


class ReadingCase(FolderCase):
    def try_read(self, path, *flags, **options):
        self.database = self.folder / "read.db"
        self.database.unlink(missing_ok=True)
        return ballpark("load", path, "--db", self.database, *flags, **options)

    def rows(self, sql):
        with contextlib.closing(sqlite3.connect(self.database)) as connection:
            return connection.execute(sql).fetchall()

    def read(self, path, *flags, **options):
        """The words in order. The messages are left in `messages`."""
        self.messages = self.try_read(path, *flags, status=0, **options).stderr
        return " ".join(word for [word] in self.rows("SELECT word FROM tokens ORDER BY book_id, position"))

    def words(self, name, content, *flags):
        return self.read(self.write(name, content), *flags)

    def metadata(self):
        [row] = self.rows("SELECT title, author, language FROM books")
        return row

    def assert_refused(self, name, content, *phrases):
        self.assert_fails(self.try_read(self.write(name, content)), f"{name}: refused", *phrases)
        self.assertEqual(self.rows("SELECT * FROM tokens"), [])
