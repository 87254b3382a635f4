"""Folders, archives, and files that are not text, as `ballpark count` meets them."""

import bz2
import gzip
import io
import lzma
import os
import random
import tarfile
import zipfile

from counting import tally
from support.archives import zipped
from support.engines import main
from support.program import FolderCase

TEXT = b"salt water salt\n"
COUNTS = {"salt": 2, "water": 1}


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


class InputTest(FolderCase):
    def test_every_packing_is_known_by_its_content(self):
        book = {"./bücher/a.txt": TEXT}
        packings = [gzip.compress(TEXT), bz2.compress(TEXT), lzma.compress(TEXT), zipped(book, zipfile.ZIP_DEFLATED), tarred(book),
                    gzip.compress(TEXT[:7]) + gzip.compress(TEXT[7:]), gzip.compress(tarred(book)),
                    lzma.compress(tarred(book)), zipped({"inner.ZIP": zipped({"a.gz": gzip.compress(TEXT)})})]
        for index, packed in enumerate(packings):
            for counts, done in (tally(self.write("BOOK.GZ", packed)), tally("-", stdin=packed)):
                self.assertEqual((counts, done.stderr), (COUNTS, ""), index)

    def test_what_is_not_text_is_skipped_with_its_reason(self):
        others = {
            "paper.txt": (b"%PDF-1.4 words", "a PDF document"),
            "cover.JPG": (b"words", "an image"),
            "pagé": (b"\n<?xml version='1.0'?><rss>words</rss>", "an XML document"),
            "wide": ("<svg>words".encode("utf-16"), "an image"),
            "sums.xlsx": (zipped({"[Content_Types].xml": "<Types/>", "a.txt": "words"}), "an office document"),
            ".DS_Store": (b"words", "a hidden file"),
            "noise": (random.Random(1).randbytes(5000), "binary data"),
            "blank.txt": (b"", "an empty file"),
            "blank.bz2": (bz2.compress(b""), "an empty file"),
        }
        members = {"book": TEXT + bytes(100), **{name: content for name, (content, _) in others.items()}}
        for name, content in members.items():
            self.write(f"shelf/{name}", content)
        for path in (self.folder / "shelf", self.write("shelf.zip", zipped(members))):
            counts, done = tally(path, "--verbose")
            self.assertEqual((counts, done.returncode), (COUNTS, 0))
            for name, (_, reason) in others.items():
                self.assertIn(f"/{name}: skipped: {reason}", done.stderr)

    def test_folders_are_walked_in_order_and_once(self):
        for name in ("b/z.pdf", "a.pdf", "c.pdf"):
            self.write(name, b"")
        self.write("b/book", TEXT)
        (self.folder / "b/loop").symlink_to(self.folder)
        (self.folder / "d").symlink_to("d")
        os.mkfifo(self.folder / "e")
        counts, done = tally(self.folder, "--verbose")
        self.assertEqual((counts, done.returncode), (COUNTS, 0))
        self.assertEqual([os.path.relpath(line.split(": ")[1], self.folder) for line in done.stderr.splitlines()],
                         ["a.pdf", "b/loop", "b/z.pdf", "c.pdf", "d", "e"])

    def test_damage_is_refused_and_stops_nothing_else(self):
        text = " ".join(map(str, range(20000))).encode()
        whole = [gzip.compress(text), bz2.compress(text), lzma.compress(text), zipped({"a": text}, zipfile.ZIP_DEFLATED),
                 tarred({"a": text})]
        stored = [gzip.compress(text, 0), gzip.compress(tarred({"a": text}), 0), zipped({"a": text})]
        damaged = [packed[:len(packed) // 2] for packed in whole] + [packed.replace(b"777", b"778") for packed in stored]
        for index, packed in enumerate(damaged):
            counts, done = tally(self.write("bad", packed), self.write("good", TEXT))
            self.assertEqual((counts["salt"], done.returncode), (2, 1), index)
            self.assertRegex(done.stderr, "refused: (damaged gzip data|cannot unpack): ", index)

    def test_nesting_is_limited(self):
        packed = TEXT
        for _ in range(8):
            packed = gzip.compress(packed)
        self.assertEqual(tally("-", stdin=packed)[0], COUNTS)
        self.assertIn("nested more than 8 deep", tally("-", stdin=gzip.compress(packed))[1].stderr)

    def test_expansion_is_limited(self):
        bomb = gzip.compress(gzip.compress(b" " * (1 << 20)) * 4096)
        _, done = tally(self.write("bomb", bomb), "--bits", 8)
        self.assertEqual(done.returncode, 1)
        self.assertIn("expands past the limit of 256 MiB", done.stderr)


if __name__ == "__main__":
    main()
