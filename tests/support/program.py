"""The `ballpark` command, and folders of books to give it."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from support.engines import BALLPARK


def ballpark(*arguments, status=None, **options):
    """Runs the program, and returns its output as text. `input` may be text or bytes. Any other `status` fails the test."""
    if isinstance(options.get("input"), str):
        options["input"] = options["input"].encode()
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    done = subprocess.run([BALLPARK, *map(str, arguments)], timeout=300, **options)
    done.stdout, done.stderr = (stream if stream is None else stream.decode() for stream in (done.stdout, done.stderr))
    if status is not None and done.returncode != status:
        raise AssertionError(f"ballpark {arguments} ended with {done.returncode}, not {status}:\n{done.stderr}")
    return done


def write_file(folder, name, content):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def gutenberg(title, language, body, author="Nobody"):
    return (f"Title: {title}\n\nAuthor: {author}\n\nLanguage: {language}\n\n"
            f"*** START OF THE PROJECT GUTENBERG EBOOK X ***\n{body}\n*** END OF THE PROJECT GUTENBERG EBOOK X ***\n")


class FolderCase(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="ballpark-test-"))).resolve()

    def write(self, name, content):
        return write_file(self.folder, name, content)

    def assert_fails(self, done, *phrases, status=1):
        self.assertEqual(done.returncode, status, done.stderr)
        for phrase in phrases:
            self.assertIn(phrase, done.stderr)
