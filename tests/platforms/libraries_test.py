"""What the libraries of scripts/build-portable ask of a system, and what they show to their host."""

import re
import subprocess
import unittest

from support import engines

PORTABLE = engines.BUILD / "portable"
ENTRY_POINT = "sqlite3_ballpark_init"


def found(pattern, *command):
    return set(re.findall(pattern, subprocess.run(command, check=True, capture_output=True, text=True).stdout))


class Libraries(unittest.TestCase):
    def test_linux(self):
        for platform, loader in (("linux-x64", "ld-linux-x86-64.so.2"), ("linux-arm64", "ld-linux-aarch64.so.1")):
            with self.subTest(platform):
                dump = ["readelf", "--wide", "--dynamic", "--dyn-syms", PORTABLE / platform / "sqlite/ballpark.so"]
                self.assertEqual(found(r"Shared library: \[(.*)\]", *dump) - {loader}, {"libc.so.6", "libm.so.6"})
                self.assertEqual(max(map(int, found(r"@GLIBC_2\.(\d+)", *dump))), 35)
                self.assertEqual(found(r"(?:GLOBAL|WEAK|UNIQUE) +\w+ +\d+ (\S+)", *dump), {ENTRY_POINT})
                self.assertIn("NODELETE", found(r"Flags: (.*)", *dump))

    def test_windows(self):
        dump = ["x86_64-w64-mingw32-objdump", "--private-headers", PORTABLE / "windows-x64/sqlite/ballpark.dll"]
        self.assertEqual(found(r"DLL Name: (.*)", *dump), {"KERNEL32.dll", "msvcrt.dll"})
        self.assertEqual(found(r"\t\[ *\d+\] (\w+)\n", *dump), {ENTRY_POINT})


engines.main()
