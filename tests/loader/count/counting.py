"""Runs `ballpark count`."""

import json

from support.program import ballpark


def count(*arguments, stdin=b"", status=None):
    return ballpark("count", *arguments, input=stdin, status=status)


def distinct(*arguments, stdin=b""):
    return int(count(*arguments, stdin=stdin, status=0).stdout)


def tally(*arguments, stdin=b""):
    """The exact count of every token, and the finished process."""
    done = count("--method", "exact", "--top", 1000000, "--format", "json", *arguments, stdin=stdin)
    return {row["item"]: row["count"] for row in json.loads(done.stdout or "[]")}, done
