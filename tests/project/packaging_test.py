"""The ways to get ballpark: packages, an install, a CMake dependency and containers."""

import re
import shutil
import subprocess
from pathlib import Path

import yaml
from support import engines
from support.engines import BUILD, ROOT
from support.manual import code_blocks
from support.program import FolderCase


def run(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


class Packaging(FolderCase):
    def test_the_packages_hold_a_working_product(self):
        run(ROOT / "scripts/package", "--only", "deb", self.folder)
        packages = {deb.name.split("_")[0]: deb for deb in self.folder.glob("*.deb")}
        major, minor = re.search(r"(\d+)\.(\d+)", run("pg_config", "--version")).groups()
        self.assertEqual(set(packages), {"ballpark", "libsqlite3-mod-ballpark", f"postgresql-{major}-ballpark", "libballpark-dev"})
        self.assertRegex(run("dpkg-deb", "--field", packages["ballpark"], "Depends"), r"(?=.*\blibpqxx-)(?=.*\blibpq5\b)(?=.*\blibsqlite3-0\b)")
        self.assertIn(f"postgresql-{major} (>= {major}.{minor})", run("dpkg-deb", "--field", packages[f"postgresql-{major}-ballpark"], "Depends"))
        root = self.folder / "root"
        for deb in packages.values():
            run("dpkg-deb", "--extract", deb, root)
        for pattern in ["share/man/man1/ballpark.1*", "share/bash-completion/completions/ballpark", f"lib/postgresql/{major}/lib/ballpark.so",
                        f"share/postgresql/{major}/extension/ballpark.control", f"share/postgresql/{major}/extension/ballpark--*.sql"]:
            self.assertTrue(list((root / "usr").glob(pattern)), pattern)

        (self.folder / "book.txt").write_text("one fish two fish")
        run(root / "usr/bin/ballpark", "load", "book.txt", cwd=self.folder)
        [extension] = [path for path in root.rglob("ballpark.so") if "postgresql" not in path.parts]
        self.assertEqual(run("sqlite3", "-cmd", f".load {extension}", "ballpark.db", "SELECT hll_distinct(word) FROM tokens", cwd=self.folder), "3\n")
        for library in root.rglob("ballpark.so"):
            needed = set(re.findall(r"NEEDED\s+([\w+]+)", run("objdump", "--private-headers", library)))
            self.assertLessEqual(needed, {"libc", "libm", "libgcc_s", "libstdc++", "ld"})

    def build_example(self, cmake, *options):
        [source] = code_blocks("docs/embedding.md", "cpp")
        (self.folder / "main.cpp").write_text(source)
        (self.folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.22)\nproject(app CXX)\n{cmake}")
        run("cmake", "-S", self.folder, "-B", self.folder / "build", *options)
        run("cmake", "--build", self.folder / "build", "--parallel", "2")
        self.assertEqual(run(self.folder / "build/app").splitlines(), re.findall(r"prints (.*)", source))

    def test_find_package(self):
        run("cmake", "--install", BUILD, "--component", "dev", "--prefix", self.folder / "prefix")
        self.build_example(code_blocks("docs/embedding.md", "cmake")[0], f"-DCMAKE_PREFIX_PATH={self.folder}/prefix")

    def test_fetch_content_from_a_git_url(self):
        # A repository of the working tree, so that uncommitted changes are tested too.
        repository = self.folder / "ballpark"
        shutil.copytree(ROOT, repository, ignore=lambda folder, names: [
            name for name in names if Path(folder) == ROOT and name not in ("CMakeLists.txt", "cmake", "core", "tests")])
        for arguments in ["init --initial-branch main", "add .", "-c user.name=test -c user.email= -c commit.gpgsign=false commit -m test"]:
            run("git", *arguments.split(), cwd=repository)
        self.build_example(code_blocks("docs/embedding.md", "cmake")[1], f"-DBALLPARK_URL={repository.as_uri()}")

    def test_a_sqlite_user_needs_nothing_of_postgres_or_the_loader(self):
        run("cmake", "-S", ROOT, "-B", self.folder, "-DBALLPARK_POSTGRES=OFF", "-DBALLPARK_LOADER=OFF")
        self.assertIn("ballpark_sqlite\n", run("cmake", "--build", self.folder, "--target", "help"))
        self.assertNotRegex((self.folder / "CMakeCache.txt").read_text(), r"(?i)pg_config|libpq|pqxx|icu_|archive_library|cli11|fmt_")

    def test_compose_needs_a_password_and_stays_on_localhost(self):
        no_settings = self.folder / "empty.env"
        no_settings.touch()
        command = ["docker-compose", "--file", ROOT / "docker-compose.yml", "--env-file", no_settings, "config"]
        environment = {"PATH": "/usr/bin:/bin", "HOME": str(self.folder)}
        self.assertRaisesRegex(AssertionError, "POSTGRES_PASSWORD", run, *command, env=environment)
        services = yaml.safe_load(run(*command, env={**environment, "POSTGRES_PASSWORD": "chosen"}))["services"]
        [port] = services["database"]["ports"]
        self.assertIn("127.0.0.1", str(port))
        self.assertEqual(services["loader"]["depends_on"]["database"]["condition"], "service_healthy")
        self.assertTrue((ROOT / services["loader"]["build"]["dockerfile"]).is_file())


engines.main()
