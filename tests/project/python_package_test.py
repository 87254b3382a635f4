"""This machine's wheel, installed in a virtual environment."""

import importlib
import sqlite3
import sys
import sysconfig
from pathlib import Path
from unittest import mock

import apsw
from packages import (ANSWER, THIS_PLATFORM, VERSION, PackageCase, attempt, example_in, new_venv, output, pip_install,
                      portable_library, python_answer)
from support import engines
from support.engines import BUILD, ROOT
from wheel_tags import true_tag


class Wheel(PackageCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        [cls.wheel] = cls.make_packages("--only", "wheel", "--platforms", THIS_PLATFORM)
        venv = cls.folder / "ann's \"own\" [venv] é"
        cls.python = new_venv(venv)
        output(*pip_install(cls.python, cls.wheel))
        sys.path.insert(0, str(next(venv.glob("lib/*/site-packages"))))
        cls.package = importlib.import_module("sqlite_ballpark")

    def test_it_counts_and_makes_a_rollup(self):
        self.assertEqual(python_answer(self.python), ANSWER)

    def test_the_examples(self):
        for page in "packaging/python/README.md", "docs/python-and-node.md":
            example, printed = example_in(page, "python")
            self.assertEqual(output(self.python, "-c", example), printed, page)

    def test_the_tag_is_true(self):
        library = Path(self.package.loadable_path()).read_bytes()
        self.assertEqual(library, portable_library(THIS_PLATFORM).read_bytes())
        self.assertEqual(self.wheel.name, f"sqlite_ballpark-{VERSION}-py3-none-{true_tag(library)}.whl")

    def test_a_library_that_needs_more_than_the_c_library_gets_no_wheel(self):
        build = self.folder / THIS_PLATFORM
        build.symlink_to(BUILD)
        done = attempt(sys.executable, "-B", "-m", "packers", "wheel", self.folder, build, cwd=ROOT / "packaging")
        self.assert_fails(done, "which is no part of the C library")

    def test_the_files_match_their_record_and_have_types(self):
        output(sys.executable, "-m", "wheel", "unpack", "--dest", self.folder, self.wheel)
        self.assertTrue((self.folder / f"sqlite_ballpark-{VERSION}/sqlite_ballpark/py.typed").exists())

    def test_loading_stays_switched_off_or_on(self):
        for allowed in False, True:
            with self.subTest(allowed=allowed):
                db = sqlite3.connect(":memory:")
                db.enable_load_extension(allowed)
                self.package.load(db)
                self.assertEqual(db.execute("SELECT hll_distinct(1)").fetchall(), [(1,)])
                with self.assertRaisesRegex(sqlite3.OperationalError, "absent" if allowed else "not authorized"):
                    db.execute("SELECT load_extension('./absent')")

    def test_a_failed_load_gives_its_cause_and_switches_loading_off_again(self):
        damaged = self.folder / "ballpark.so"
        damaged.write_text("no library" * 100)
        db = sqlite3.connect(":memory:")
        db.enable_load_extension(False)
        with mock.patch.object(self.package, "loadable_path", lambda: str(damaged)):
            self.assertRaisesRegex(sqlite3.OperationalError, "invalid ELF header", self.package.load, db)
        self.assertRaisesRegex(sqlite3.OperationalError, "not authorized", db.execute, "SELECT load_extension('./a')")

    def test_apsw(self):
        db = apsw.Connection(":memory:")
        db.enableloadextension(False)
        self.package.load(db)
        self.assertEqual(list(db.cursor().execute("SELECT hll_distinct(1)")), [(1,)])

    def test_a_python_that_cannot_load_extensions(self):
        class Connection(sqlite3.Connection):
            enable_load_extension = load_extension = property()

        db = sqlite3.connect(":memory:", factory=Connection)
        self.assertRaisesRegex(RuntimeError, "built without --enable-loadable-sqlite-extensions", self.package.load, db)

    def test_an_asynchronous_connection_is_refused(self):
        self.assertRaisesRegex(TypeError, "asynchronous", self.package.load, mock.AsyncMock())

    def test_another_platform(self):
        message = f"no library for macosx-14.0-arm64: it was built for {sysconfig.get_platform()}"
        with mock.patch("sysconfig.get_platform", lambda: "macosx-14.0-arm64"):
            self.assertRaisesRegex(RuntimeError, message, self.package.loadable_path)
            self.assertRaisesRegex(RuntimeError, message, self.package.load, sqlite3.connect(":memory:"))

    def test_the_script_refuses_what_it_does_not_know(self):
        for arguments, phrase in [(["--only", "rpm"], "rpm is not"), (["--only"], "takes a list"),
                                  (["--all"], "--all is not"), (["a", "b"], "only one FOLDER"),
                                  (["--only", "wheel", "--platforms", "macos", self.folder], "macos is not")]:
            with self.subTest(phrase):
                self.assert_fails(attempt(ROOT / "scripts/package", *arguments), phrase)


engines.main()
