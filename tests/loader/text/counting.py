"""Runs `ballpark count` for the end-to-end tests."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.engines import BALLPARK


def count(*arguments, stdin=b""):
    done = subprocess.run([BALLPARK, "count", *map(str, arguments)], input=stdin, capture_output=True)
    return subprocess.CompletedProcess(done.args, done.returncode, done.stdout.decode(), done.stderr.decode())


def distinct(*arguments, stdin=b""):
    done = count(*arguments, stdin=stdin)
    done.check_returncode()
    return int(done.stdout)


def tally(*arguments, stdin=b""):
    """The exact count of every token, and the finished process."""
    done = count("--method", "exact", "--top", 1000000, "--format", "json", *arguments, stdin=stdin)
    return {row["item"]: row["count"] for row in json.loads(done.stdout or "[]")}, done


class FolderTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="ballpark-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path
