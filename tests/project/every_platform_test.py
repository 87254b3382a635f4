"""The wheels and the npm package for all the platforms, which needs the cross compilers."""

import zipfile
from pathlib import Path

from npm_project import new_project
from packages import VERSION, PackageCase, output, portable_library
from support import engines
from wheel_tags import true_tag

# As Python's sysconfig and Node.js's process name them.
PLATFORMS = {"linux-x64": ("linux-x86_64", "linux x64"), "linux-arm64": ("linux-aarch64", "linux arm64"),
             "windows-x64": ("win-amd64", "win32 x64")}


class EveryPlatform(PackageCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.packages = {package.name: package for package in cls.make_packages("--only", "wheel,npm")}

    def test_each_wheel_holds_its_library_under_a_true_tag(self):
        self.assertEqual(len(self.packages), len(PLATFORMS) + 1)
        for name, (python_name, _) in PLATFORMS.items():
            with self.subTest(name):
                library = portable_library(name)
                wheel = self.packages[f"sqlite_ballpark-{VERSION}-py3-none-{true_tag(library.read_bytes())}.whl"]
                held = zipfile.Path(wheel, f"sqlite_ballpark/lib/{python_name}/{library.name}")
                self.assertEqual(held.read_bytes(), library.read_bytes())

    def test_the_npm_package_gives_each_platform_its_library(self):
        project = new_project(self.folder / "project", self.packages[f"sqlite-ballpark-{VERSION}.tgz"])
        for name, (_, node_name) in PLATFORMS.items():
            with self.subTest(name):
                given = Path(output("node", project / "on_platform.mjs", *node_name.split()))
                self.assertEqual(given.read_bytes(), portable_library(name).read_bytes())


engines.main()
