"""From a clean clone to the first answer, as a ratio to release 1.1. It needs the repository's history."""

import os
import subprocess
import tempfile
from collections.abc import Iterator

from bench.results import Result, interleave
from bench.stopwatch import timed
from support.engines import ROOT

RELEASE_1_1 = "2c5ed3e"


def seconds_to_first_answer(commit: str) -> float:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("BALLPARK_", "CMAKE_"))}
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        tree = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "x"], input=tree, cwd=folder, check=True)
        subprocess.run(["scripts/install-packages", "build", "run"], cwd=folder, check=True)
        return timed(lambda: subprocess.run(["scripts/run"], cwd=folder, env=environment, check=True,
                                            capture_output=True))


def first_run(rounds: int) -> Iterator[list[Result]]:
    yield interleave("a clean scripts/run", rounds, {"release 1.1": lambda: seconds_to_first_answer(RELEASE_1_1),
                                                     "HEAD": lambda: seconds_to_first_answer("HEAD")})
