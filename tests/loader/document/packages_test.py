"""EPUB, DOCX and ODT: books that come as many parts."""

import subprocess

from reading import ReadingCase
from support.archives import zipped
from support.engines import main
from support.program import ballpark


def epub(**changes):
    return {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="book/all.opf"/></container>',
        "book/a.xhtml": "<html><head><title>t</title></head><body><header>second</header></body></html>",
        "book/nav.xhtml": "<html><body><nav>contents</nav></body></html>",
        "book/unlisted.xhtml": "<p>unlisted</p>",
        "text/z é.xhtml": "<p>first</p>",
        "book/all.opf": """<package xmlns:dc="dc"><dc:title>Tides</dc:title><dc:creator>Ann</dc:creator>
            <dc:creator role="ill">Ivy</dc:creator><dc:language>en</dc:language>
            <item id="a" href="a.xhtml"/><item id="z" href="../text/z%20%C3%A9.xhtml"/><item id="n" href="nav.xhtml"/>
            <itemref idref="n"/><itemref idref="z"/><itemref idref="a"/></package>""",
        **changes}


def encrypting(part):
    return {"META-INF/encryption.xml": f'<encryption><CipherReference URI="{part}"/></encryption>'}


def docx(body, root="document", related=()):
    """`related` are parts, as (purpose, name, content)."""
    relations = "".join(f'<Relationship Type="x/{purpose}" Target="{name}"/>' for purpose, name, _ in related)
    return zipped({
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Type="x/officeDocument" Target="/word/main.xml"/></Relationships>',
        "word/main.xml": f'<w:{root} xmlns:w="w">{body}</w:{root}>',
        "word/_rels/main.xml.rels": f'<r><Relationship Type="x/footnotes" Target="notes.xml"/>{relations}</r>',
        **{f"word/{name}": content for _, name, content in related},
        "word/notes.xml": "<footnotes><p><t>note</t></p></footnotes>",
        "word/header1.xml": "<hdr><p><t>running head</t></p></hdr>"})


def odt(body, kind="text", more=""):
    media_type = f"application/vnd.oasis.opendocument.{kind}"
    return zipped({
        "mimetype": media_type,
        "META-INF/manifest.xml": f'<manifest><file-entry full-path="/" media-type="{media_type}"/>{more}</manifest>',
        "content.xml": f"<document-content>{body}</document-content>"})


class Packages(ReadingCase):
    def unpacked(self, parts):
        for name, content in parts.items():
            self.write(f"shelf/tides/{name}", content)
        return self.folder / "shelf"

    def test_an_epub_is_one_book_in_spine_order_however_it_comes(self):
        packed = zipped(epub())
        for path, options in [(self.write("a.epub", packed), {}), (self.write("a.bin", packed), {}),
                              (self.write("b.epub", zipped(dict(reversed(epub().items())))), {}),
                              (self.write("all.zip", zipped({"a.epub": packed})), {}),
                              (self.unpacked(epub()), {}), ("-", {"input": packed})]:
            with self.subTest(path):
                self.assertEqual((self.read(path, **options), self.messages), ("first second", ""))
                self.assertEqual(self.metadata(), ("Tides", "Ann", "en"))
                self.assertEqual(ballpark("count", path, **options).stdout, "2\n")

    def test_a_folder_is_loaded_again_only_when_its_text_changes(self):
        shelf = self.unpacked(epub())
        self.read(shelf)
        for chapter, row in (("<p>first</p>", "0,0,1,0,0,0,0"), ("<p>new words</p>", "0,1,0,0,0,0,3")):
            self.write("shelf/tides/text/z é.xhtml", chapter)
            self.assertIn(row, ballpark("load", shelf, "--db", self.database, "--format", "csv").stdout)

    def test_nothing_outside_the_book_is_opened(self):
        secret = self.write("secret.xhtml", "<p>secret</p>")
        for link in (secret, "../../../secret.xhtml", f"file://{secret}", "link.xhtml"):
            parts = epub()
            parts["book/all.opf"] = parts["book/all.opf"].replace("a.xhtml", str(link))
            shelf = self.unpacked(parts)
            if link == "link.xhtml":
                (shelf / "tides/book" / link).symlink_to(secret)
            self.assert_fails(self.try_read(shelf), "tides: refused", "the part is missing")

    def test_an_encrypted_book_is_refused_by_name(self):
        self.assert_refused("a.epub", zipped(epub(**encrypting("book/a.xhtml"))), "encrypted")
        self.assertEqual(self.words("a.epub", zipped(epub(**encrypting("book/font.otf")))), "first second")
        self.assert_refused("a.odt", odt("", more="<encryption-data/>"), "encrypted")
        self.assert_refused("a.docx", b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted")
        locked = subprocess.run(["bsdtar", "-cf-", "--format=zip", "--options=zip:encryption=zipcrypt",
                                 "--passphrase=x", "."], cwd=self.unpacked(epub()) / "tides", capture_output=True)
        self.assert_refused("a.epub", locked.stdout, "encrypted")

    def test_damage_and_limits(self):
        self.assert_refused("a.epub", zipped(epub())[:700], "cannot unpack")
        self.assert_refused("a.epub", zipped({"a.txt": "words"}), "lacks the parts")
        self.assert_refused("a.epub", zipped(epub(**{"book/all.opf": "<package>"})), "book/all.opf: damaged XML")
        self.assert_refused("a.epub", zipped(epub(**{"book/all.opf": " " * 9_000_000})), "limit of 8 MiB")
        nested = zipped(epub())
        for _ in range(8):
            nested = zipped({"a": nested})
        self.assert_fails(self.try_read(self.write("nested.zip", nested)), "nested more than 8 deep")

    def test_docx(self):
        body = """<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val="Table of Contents"/></w:docPartObj></w:sdtPr>
              <w:p><w:t>contents</w:t></w:p></w:sdt>
            <w:p><w:r><w:t>mil</w:t></w:r>
              <w:del><w:r><w:delText>gone</w:delText></w:r></w:del><w:ins><w:r><w:t>ler</w:t></w:r></w:ins>
              <w:r><w:rPr><w:vanish/></w:rPr><w:t>unseen</w:t></w:r><w:r><w:instrText>PAGE</w:instrText></w:r>
              <w:r><w:tab/><w:t>well</w:t><w:noBreakHyphen/><w:t>kno</w:t><w:softHyphen/><w:t>wn</w:t></w:r></w:p>
            <w:p><w:Choice><w:t>box</w:t></w:Choice><w:Fallback><w:t>box</w:t></w:Fallback></w:p>"""
        self.assertEqual(self.words("a.docx", docx(body)), "miller well known box note")

    def test_a_drop_cap_joins_its_word(self):
        for cap, rest, expected in [("M", "illers", "millers"), ("A ", "mill", "a mill"), ("I", " am", "i am")]:
            body = f"""<p><t>one</t></p><p><pPr><framePr w:dropCap="drop"/></pPr><r><t>{cap}</t></r></p>
                <p><pPr><framePr w:dropCap="none"/></pPr><r><t>{rest}</t></r></p>"""
            self.assertEqual(self.words("a.docx", docx(body)), f"one {expected} note")

    def test_embedded_files_and_diagrams_are_read(self):
        related = [("aFChunk", "a.html", "<p>web<title>no</title>"), ("aFChunk", "b.txt", "plain"),
                   ("aFChunk", "c.docx", docx("<t>inner</t>")), ("aFChunk", "d.rtf", "{\\rtf1 no}"),
                   ("diagramData", "data.xml", "<dataModel><pt><t><p><r><t>smart</t></r></p></t></pt></dataModel>")]
        self.assertEqual(self.words("a.docx", docx("<t>body</t>", related=related)),
                         "body web plain inner note smart note")
        self.assertIn("was left out: /word/d.rtf", self.messages)
        nested = docx("")
        for _ in range(5):
            nested = docx("", related=[("aFChunk", "c.docx", nested)])
        self.assert_refused("a.docx", nested, "embedded more than 4 deep")

    def test_epubs_as_other_tools_write_them(self):
        parts = epub(**{"book/a.xhtml": """<!DOCTYPE html [<!ENTITY own "second"> <!ENTITY unused "no">]>
            <html xmlns:epub="e"><head><title/></head>
            <body><section epub:type="toc">no</section>&own;</body></html>"""})
        parts["text/z e\u0301.xhtml"] = parts.pop("text/z é.xhtml")
        parts["book/all.opf"] = parts["book/all.opf"].replace('role="ill">Ivy</dc:creator>', """id="i">Ivy</dc:creator>
            <meta refines="#i" property="role">ill</meta><dc:creator id="b">Bo</dc:creator>
            <meta refines="#b" property="role">aut</meta><meta refines="#b" property="role">ill</meta>""")
        self.assertEqual((self.words("a.epub", zipped(parts)), self.metadata()[1]), ("first second", "Ann; Bo"))

    def test_odt(self):
        body = """<tracked-changes><p>gone</p></tracked-changes><h>One</h><p>mil<span>ler</span><s/>walked<note>
            <note-citation>1</note-citation><p>note</p></note><annotation><p>remark</p></annotation>home</p>"""
        self.assertEqual(self.words("a.odt", odt(body)), "one miller walked note home")

    def test_other_office_documents_are_skipped(self):
        for content in (docx("", root="workbook"), odt("<p>cell</p>", kind="spreadsheet")):
            self.assert_fails(self.try_read(self.write("sums", content)), "skipped: an office document")


if __name__ == "__main__":
    main()
