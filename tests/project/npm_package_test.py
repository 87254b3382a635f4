"""The npm package with this machine's library, installed in a project."""

import json
import re
import shutil

from npm_project import new_project
from packages import ANSWER, QUESTION, SETUP, THIS_PLATFORM, VERSION, PackageCase, attempt, example_in, output
from support import engines


class Tarball(PackageCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        [cls.tarball] = cls.make_packages("--only", "npm", "--platforms", THIS_PLATFORM)
        cls.project = new_project(cls.folder / "ann's [project] é", cls.tarball)

    def test_it_counts_and_makes_a_rollup(self):
        self.assertEqual(output("node", self.project / "on_shell.cjs", SETUP, QUESTION), f"by_country\n{ANSWER}")

    def test_better_sqlite3_and_the_examples(self):
        driver = engines.required_variable("BALLPARK_TEST_BETTER_SQLITE3")
        (self.project / "node_modules/better-sqlite3").symlink_to(driver)
        self.assertEqual(output("node", self.project / "on_better_sqlite3.mjs", SETUP, QUESTION), ANSWER)
        for page in "packaging/npm/README.md", "docs/python-and-node.md":
            example, printed = example_in(page, "js")
            self.assertEqual(output("node", "--input-type=module", input=example, cwd=self.project), printed, page)

    def test_both_kinds_of_module(self):
        output("node", self.project / "exports.mjs")

    def test_the_manifest(self):
        package = self.project / "node_modules/sqlite-ballpark"
        manifest = json.loads((package / "package.json").read_text())
        self.assertEqual(manifest["version"], VERSION)
        self.assertEqual([key for key in manifest if re.search("(?i)scripts|dependencies|license", key)], [])
        for kind in "import", "require":
            self.assertTrue((package / manifest["exports"]["."][kind]["types"]).is_file())

    def test_other_platforms(self):
        for arguments, name in [("darwin arm64", "darwin-arm64"), ("win32 ia32", "windows-ia32"),
                                ("linux x64 musl", "linux-x64-musl"), ("linux arm64 musl", "linux-arm64-musl")]:
            with self.subTest(name):
                done = attempt("node", self.project / "on_platform.mjs", *arguments.split())
                self.assert_fails(done, f"no library for {name}, only for {THIS_PLATFORM}.")

    def test_code_that_was_parted_from_its_libraries(self):
        project = new_project(self.folder / "bundled", self.tarball)
        shutil.rmtree(project / "node_modules/sqlite-ballpark/lib")
        self.assert_fails(attempt("node", project / "on_shell.cjs"), "Error: sqlite-ballpark finds no libraries")


engines.main()
