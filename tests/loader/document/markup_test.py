"""HTML and TEI: what a reader sees, and nothing else."""

import gzip

from reading import ReadingCase
from support.engines import main
from support.program import gutenberg


def tei(body, header="", prologue=""):
    return f"""<?xml version="1.0"?>{prologue}
        <TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader><text>{body}</text></TEI>"""


class Html(ReadingCase):
    def test_only_what_is_seen_counts(self):
        for markup, expected in [
            ("<p>The dog&rsquo;s bone.</p>", "the dog's bone"),
            ("<p>o<b>n</b><my-tag>e</my-tag></p><p>two<br>three<li>four<table><td>five<td>six",
             "one two three four five six"),
            ("sle&ccaron;na caf&eacute it&#146;s &#x41;&lt;b&gt; a&nbsp;b x&amp;lt;y",
             "slečna café it's a b a b x lt y"),
            ("a<script>if (b < c) d('</p>')</script> <style>e {}</style><!-- f --><template>g</template>h", "a h"),
            ("<header>site</header><nav>menu</nav><section><header>one</header>two</section>", "one two"),
            ("<p hidden>a</p><p style='Display: none'>b</p><img alt='c'><p title='d'>e", "e"),
            ("walked<a role='doc-noteref'>1</a>home<span class='pagenum'>7</span>late", "walked home 7 late"),
            ("<ruby>kan<rp>(</rp><rt>x</rt></ruby>ji", "kanji"),
            ("<title>t</title><section>a</section></body></html><p>b", "a b"),
            ("<p>1 < 2 & a\fb\0c <b>unclosed <i>tags</b> end", "1 2 a bc unclosed tags end"),
            ("<p>a <![CDATA[b]]> c<script/> d", "a c"),
            ("<?xml version='1.0'?><p>a <![CDATA[b]]> c<script/> d</p>", "a b c d"),
            ("<?xml version='1.0'?><title/><p>a<br>b<script src='c'/> d", "a b d"),
            ("<p>a</p><embed src='song.mid' hidden='true'><p>b", "a b"),
            ("<form>a</form>b<!-- </form> no -->", "a b"),
            ("<textarea><noscript>a</noscript></form></textarea><noscript>b</noscript>", "noscript a noscript form"),
            ("<nav><div>menu</nav><p>a", "a"),
            ("<p>" + "a<wbr>" * 2100 + " b", "a" * 2100 + " b"),
            ("<head><noscript><p>no</noscript></head><dialog>no</dialog><details>a</details>", "a"),
        ]:
            with self.subTest(markup):
                self.assertEqual(self.words("page.html", markup), expected)
                self.assertEqual(self.messages, "")

    def test_it_is_known_by_content_or_by_name(self):
        page = "<!-- saved --><!DOCTYPE html><p>caf&eacute;"
        self.assertEqual(self.words("saved.txt", page), "café")
        self.assertEqual(self.words("wide", page.encode("utf-16")), "café")
        self.assertEqual(self.words("a.HTM.gz", gzip.compress(b"caf&eacute;")), "café")
        self.assertEqual(self.read("-", input="<p>caf&eacute;"), "café")
        self.assertEqual(self.words("notes.md", "<p>one"), "p one")

    def test_the_declared_encoding_is_followed_if_it_fits(self):
        for declaration in ('<meta charset="koi8-r">', '<?xml version="1.0" encoding="KOI8-R"?><html>',
                            '<meta http-equiv="Content-Type" content="text/html; charset=koi8-r">'):
            for actual in ("koi8-r", "utf-8"):
                self.assertEqual(self.words("a.html", f"{declaration}<p>да".encode(actual)), "да")
                self.assertEqual((self.rows("SELECT encoding FROM books"), self.messages), ([(actual,)], ""))
        self.assertEqual(self.words("a.html", "<p>да".encode("cp1251"), "--encoding", "cp1251"), "да")

    def test_metadata(self):
        self.words("a.html", "<html lang=fr><title>Le\n Moulin &amp; moi</title><meta name=Author content=Zo&euml;>x")
        self.assertEqual(self.metadata(), ("Le Moulin & moi", "Zoë", "fr"))

    def test_project_gutenbergs_boilerplate_is_stripped(self):
        modern = """<title>The Project Gutenberg eBook of Tides, by Nobody</title><header class="pg-boilerplate">
            <p><b>Title</b>: Tides</p><div><span>*** START OF THE PROJECT
            GUTENBERG EBOOK TIDES ***</span></div></header><p>salt water</p>
            <div>*** END OF THE PROJECT GUTENBERG EBOOK TIDES ***</div><p>Terms of this ebook."""
        for page in (modern, f"<pre>{gutenberg('Tides', 'English', '</pre><p>salt water</p><pre>')}</pre>"):
            self.assertEqual((self.words("a.html", page), self.messages), ("salt water", ""))
            self.assertEqual(self.metadata()[0], "Tides")
        self.assertIn("start of the project", self.words("a.html", modern, "--keep-boilerplate"))

    def test_a_long_page_loses_nothing_between_its_pieces(self):
        self.assertTrue(self.words("a.html", "<p>d&eacute;<i>jà</i> \U00010428&ccaron;\n" * 20_000)
                        == " ".join(["déjà \U00010428č"] * 20_000))
        self.assertEqual(self.words("a.html", f"a<img src='data:{'A' * 12_000_000}'>b"), "a b")

    def test_a_page_that_fails_the_parser_takes_no_other_with_it(self):
        self.write("pages/a.html", "<table><svg><select><title><select><td>")
        self.write("pages/b.html", "<p>sound")
        done = self.try_read(self.folder / "pages")
        # Later versions of Gumbo may read it.
        self.assertEqual(done.returncode, 1 if "a.html: refused: the HTML parser" in done.stderr else 0)
        self.assertEqual(self.rows("SELECT word FROM tokens"), [("sound",)])

    def test_limits(self):
        self.assertEqual(self.words("a.html", "<div>" * 2000 + "deep"), "deep")
        self.assert_refused("a.html", "<div>" * 2100, "nested more than 2048 deep")
        self.assert_refused("a.html", "<div>" * 100_000, "nested more than 2048 deep")
        self.assert_refused("a.html", "<p " + " ".join(f"a{i}" for i in range(100_000)), "attributes")


class Tei(ReadingCase):
    def test_a_page_may_end_inside_a_word(self):
        body = '<p>in<pb n="2"/>dul<cb/>ged <pb/>one<pb break="yes"/>two<lb/>three</p>'
        self.assertEqual(self.words("a.xml", tei(body)), "indulged one two three")

    def test_the_edited_text_counts(self):
        body = """<head>One</head><p>mil<hi>ler</hi><note>aside</note>wal
            <lb break="no"/>ked<fw>12</fw> <del>far</del> h<choice> <sic>oo</sic> <corr>o</corr> </choice>me</p>
            <l>a</l><l>caf&eacute; <![CDATA[<b>]]></l>"""
        header = """<fileDesc><titleStmt><title>The Mill</title><title>Part</title><author><forename>Ann</forename>
            Marsh</author><author>Bo</author></titleStmt></fileDesc><langUsage><language ident="en"/></langUsage>"""
        self.assertEqual(self.words("a.xml", tei(body, header)), "one miller aside walked home a café b")
        self.assertEqual(self.metadata(), ("The Mill", "Ann Marsh; Bo", "en"))

    def test_nothing_outside_the_file_is_opened_and_entities_do_not_multiply(self):
        secret = self.write("other/secret.txt", "secret")
        outer = self.write("other/outer.dtd", '<!ENTITY declared "secret">')
        prologue = f"""<!DOCTYPE TEI SYSTEM "{outer}" [<!ENTITY % outer SYSTEM "{outer}"> %outer;
            <!ENTITY file SYSTEM "{secret}"> <!ENTITY own "mill"> <!ENTITY twice "&own;&own;">]>"""
        body = f"""&own;er &file; &declared; &twice;
            <include xmlns="http://www.w3.org/2001/XInclude" href="{secret}" parse="text"/>"""
        self.assertEqual(self.words("a.xml", tei(body, prologue=prologue)), "miller")
        self.assertIn("left out (3 in all)", self.messages)

    def test_an_entity_in_an_attribute_is_read_whole(self):
        prologue = '<!DOCTYPE TEI [<!ENTITY tongue "fran&#231;ais">]>'
        self.words("a.xml", tei("<p n='&LT;'>a</p>", '<language ident="&tongue; &eacute;"/>', prologue))
        self.assertEqual((self.metadata()[2], self.messages), ("français é", ""))

    def test_damage_is_refused_and_other_xml_is_skipped(self):
        self.assert_refused("a.xml", tei("<p>one</q>"), "damaged XML at line 2", "mismatch")
        self.assert_refused("a.xml", tei("<p>one</p>")[:-8], "damaged XML")
        self.assert_refused("a.xml", tei("<p>" * 5000 + "</p>" * 5000), "depth")
        for name in ("feed.xml", "feed.tei"):
            self.assert_fails(self.try_read(self.write(name, "<rss>one</rss>")), "skipped: an XML document")


if __name__ == "__main__":
    main()
