"""PGXN's client installs the source archive from a local file, into a staged tree that a server then uses."""

import json
import re
import zipfile

from packages import ANSWER, QUESTION, SETUP, VERSION, PackageCase, example_in, output
from support import engines
from support.engines import BUILD, ROOT


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


class Archive(PackageCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        [cls.archive] = cls.make_packages("--only", "pgxn")

    def pg_config_of(self, stage):
        """The build's pg_config, but with its installation folders under `stage`."""
        real = re.search(r"^PG_CONFIG:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]
        staged = self.folder / "pg_config"
        staged.write_text(f'#!/bin/sh\ncase $1 in --libdir | --pkglibdir | --sharedir) printf %s "{stage}" ;; esac\n'
                          f'exec "{real}" "$@"\n')
        staged.chmod(0o755)
        # The client writes a file there, to see whether it needs sudo.
        output("mkdir", "--parents", output(staged, "--libdir"))
        return staged

    def test_install_use_and_uninstall(self):
        stage, expected = self.folder / "the stage", self.folder / "expected"
        options = ["--pg_config", self.pg_config_of(stage), self.archive]
        output("pgxn", "install", *options)
        output("env", f"DESTDIR={expected}", "cmake", "--install", BUILD, "--component", "postgres")
        self.assertEqual(files_under(stage), files_under(expected))

        example, printed = example_in("packaging/pgxn/README.md", "sql")
        psql = 'psql --no-psqlrc --quiet --no-align --tuples-only --set=ON_ERROR_STOP=1 "$BALLPARK_TEST_POSTGRES"'
        rows = output(ROOT / "scripts/with-postgres", "--build", BUILD, "--overlay", stage, "sh", "-c", psql,
                      input=f"BEGIN; {example} ROLLBACK; CREATE EXTENSION ballpark; {SETUP} {QUESTION}")
        self.assertEqual(rows.splitlines(), ["by_country", printed, "by_country", ANSWER])

        output("pgxn", "uninstall", *options)
        self.assertEqual(files_under(stage), set())

    def test_the_metadata(self):
        top = zipfile.Path(self.archive, f"ballpark-{VERSION}/")
        meta = json.loads((top / "META.json").read_text())
        extension = meta["provides"]["ballpark"]
        self.assertEqual([meta["version"], extension["version"], meta["license"]], [VERSION, VERSION, "unknown"])
        for key in "file", "docfile":
            self.assertTrue((top / extension[key]).exists(), key)


engines.main()
