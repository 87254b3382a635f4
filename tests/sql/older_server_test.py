"""A server of an earlier minor release runs this build's library, or says why it cannot.

The server is the one that scripts/test-assertions builds, when that is the earlier of the two.
"""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import engines
from support.engines import BUILD

CACHE = Path(os.environ.get("BALLPARK_SERVER_CACHE", f"/var/tmp/ballpark-servers-{os.geteuid()}"))
# PostgreSQL refuses to run as root.
SERVER_USER = "postgres" if os.geteuid() == 0 else None


def release_of(pg_config):
    printed = subprocess.check_output([pg_config, "--version"], text=True)
    return tuple(map(int, re.search(r"(\d+)(?:\.(\d+))?", printed).groups(0)))


class OlderServer(unittest.TestCase):
    def test_it_loads_the_library_or_names_both_releases(self):
        if os.environ.get("BALLPARK_TEST_PRELOAD"):
            self.skipTest("the library needs the sanitizers' runtime")
        built_for = release_of(re.search(r"^PG_CONFIG:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.M)[1])
        server = CACHE / str(built_for[0])
        if not (server / "complete").exists() or (older := release_of(server / "bin/pg_config")) >= built_for:
            self.skipTest(f"{server} is not a server of an earlier minor release")
        home = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="ballpark-", dir="/tmp")))
        library = Path(shutil.copy(BUILD / "postgres/ballpark.so", home))
        library.chmod(0o755)
        if SERVER_USER:
            shutil.chown(home, SERVER_USER)
        as_server = {"cwd": home, "user": SERVER_USER, "env": {}, "text": True, "capture_output": True, "check": True}
        subprocess.run([server / "bin/initdb", "--pgdata", "data", "--no-sync"], **as_server)
        done = subprocess.run([server / "bin/postgres", "--single", "-F", "-D", "data", "postgres"],
                              input=f"LOAD '{library}'\nSHOW ballpark.use_rollups\n", **as_server)
        if 'ballpark.use_rollups = "on"' not in done.stdout:
            self.assertIn("built for PostgreSQL {}.{}".format(*built_for), done.stderr)
            self.assertIn("this server, {}.{}".format(*older), done.stderr)


engines.main()
