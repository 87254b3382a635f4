"""The manual's examples run, its links lead somewhere, and no function is missing from it or from the tests."""

import re
import subprocess

from support import engines, sql_script
from support.engines import BUILD, ROOT
from support.manual import PAGES, code_blocks
from support.program import FolderCase, ballpark


def anchors_of(page):
    """The names that GitHub gives the headings. A repeated one gets a number."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"^#+ (.*)", prose, re.MULTILINE)]
    return [f"{name}-{earlier}" if (earlier := names[:place].count(name)) else name for place, name in enumerate(names)]


class Manual(FolderCase):
    def test_sql_examples_print_what_they_show(self):
        subprocess.run([ROOT / "scripts/export-bible", self.folder], check=True)
        for name, engine in engines.ENGINES.items():
            with self.subTest(name), engine() as db:
                ballpark("load", self.folder, "--db", db.target, status=0)
                for page in PAGES:
                    # Examples that need a cluster are marked pgsql; the cluster tests cover them.
                    script = "\n".join(code_blocks(page, "sql"))
                    self.assertEqual(sql_script.failures(db, script), [], page.name)

    def test_console_examples_print_what_they_show(self):
        examples = [example.splitlines() for page in PAGES for example in code_blocks(page, "console")]
        self.assertTrue(examples)
        for lines in examples:
            commands = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
            done = subprocess.run(["bash", "-ec", "PATH=$0:$PATH\n" + "\n".join(commands), BUILD.resolve()], cwd=self.folder,
                                  check=True, capture_output=True, text=True)
            self.assertEqual(done.stdout.splitlines(), [line for line in lines if not line.startswith("$ ")])

    def test_the_c_example(self):
        (self.folder / "build").symlink_to(BUILD)
        [c] = code_blocks("docs/embedding.md", "c")
        subprocess.run(["cc", "-Wall", "-Werror", "-xc", "-", "-lsqlite3"], input=c, text=True, cwd=self.folder, check=True)
        printed = subprocess.run(["./a.out"], cwd=self.folder, check=True, capture_output=True, text=True).stdout
        self.assertEqual(printed.splitlines(), re.findall(r"prints (.*) \*/", c))

    def test_both_engines_have_the_same_functions_and_each_is_documented_and_tested(self):
        with engines.Sqlite() as sqlite, engines.Postgres() as postgres:
            listed = "SELECT name FROM pragma_function_list UNION SELECT name FROM pragma_module_list"
            stock = subprocess.run(["sqlite3", "-init", "/dev/null", ":memory:", listed], check=True, capture_output=True, text=True)
            functions = {name for [name] in sqlite.run(listed)} - set(stock.stdout.split())
            in_postgres = postgres.run(r"""SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace
                                           AND (proname NOT LIKE 'ballpark\_%' OR proname = 'ballpark_version')""")
        functions = {name for name in functions if name == "ballpark_version" or not name.startswith("ballpark_")}
        # SQLite has no hook through which a query could find a roll-up.
        functions |= {"rollup_explain", "rollup_advise"}
        self.assertEqual(functions, {name for [name] in in_postgres})
        reference = (ROOT / "docs/sql.md").read_text()
        tests = "".join(script.read_text() for script in (ROOT / "tests/sql/scripts").glob("*.sql"))
        for function in functions:
            self.assertIn(f"`{function}(", reference)
            self.assertRegex(tests, rf"\b{function}\(")

    def test_links_lead_somewhere_and_the_readme_leads_to_every_page(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name} links to {target}")
        index = ROOT / "docs/index.md"
        for part in anchors_of(index)[1:]:
            self.assertIn(f"(docs/index.md#{part})", PAGES[0].read_text())
        for page in set(PAGES[1:]) - {index}:
            self.assertIn(f"({page.name})", index.read_text())

    def test_links_to_sections_name_a_heading(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text()):
                self.assertIn(anchor, anchors_of(page.parent / target if target else page), f"{page.name} links to {target}")


engines.main()
