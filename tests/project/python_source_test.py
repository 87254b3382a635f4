"""pip builds the Python package from a git URL, with no index."""

import os
import shutil
import sys

from packages import ANSWER, VERSION, PackageCase, attempt, new_venv, output, pip_install, python_answer
from support import engines
from support.engines import ROOT


class GitUrl(PackageCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        # A repository of the source distribution, so that one build tests both, with uncommitted changes too.
        output(sys.executable, "-B", "-m", "build", "--sdist", "--no-isolation", "--outdir", cls.folder, ROOT)
        shutil.unpack_archive(cls.folder / f"sqlite_ballpark-{VERSION}.tar.gz", cls.folder)
        repository = cls.folder / f"sqlite_ballpark-{VERSION}"
        for arguments in "init", "add .", "-c user.name=test -c user.email= -c commit.gpgsign=false commit -m test":
            output("git", *arguments.split(), cwd=repository)
        cls.python = new_venv(cls.folder / "venv")
        cls.install = pip_install(cls.python, "--force-reinstall", f"git+{repository.as_uri()}")

    def test_the_metadata_is_of_the_version_that_an_sdist_needs(self):
        self.assertRegex((self.folder / f"sqlite_ballpark-{VERSION}/PKG-INFO").read_text(),
                         r"^Metadata-Version: 2\.[2-9]\n")

    def test_it_counts_and_makes_a_rollup(self):
        output(*self.install)
        self.assertEqual(python_answer(self.python), ANSWER)

    def test_a_missing_program_is_named(self):
        path = self.folder / "bin"
        path.mkdir()
        environment = {"PATH": str(path), "HOME": str(self.folder)}
        for added, package in ("git", "cmake"), ("cmake", "make"), ("make", "g++"):
            with self.subTest(package):
                (path / added).symlink_to(shutil.which(added))
                self.assert_fails(attempt(*self.install, env=environment), f"apt-get install {package}\n")

    def test_a_missing_header_is_named(self):
        toolchain = self.folder / "hiding.cmake"
        for hidden, package in [("set(CMAKE_IGNORE_PATH /usr/include /include)", "libxxhash-dev"),
                                ("set(CMAKE_IGNORE_PATH /usr/include /include)\n"
                                 "set(BALLPARK_XXHASH_INCLUDE /usr/include)", "libsqlite3-dev"),
                                ("set(CMAKE_FIND_ROOT_PATH /absent)\n"
                                 "set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)", "nlohmann-json3-dev")]:
            with self.subTest(package):
                toolchain.write_text(hidden)
                done = attempt(*self.install, env={**os.environ, "CMAKE_TOOLCHAIN_FILE": str(toolchain)})
                self.assert_fails(done, f"apt-get install {package}\n")


engines.main()
