"""Badly nested pages, against the text that Chromium shows of them."""

import random
import re

from reading import ReadingCase
from support.chromium import start_chromium
from support.engines import main
from support.program import ballpark

TAGS = ("a b i em font span nobr p div h1 h2 ul ol li dl dt dd pre blockquote center section article form button label "
        "table caption tbody tr td th nav header").split()
HIDING = ["span hidden", "div hidden", "b style='display:none'"]
ALONE = ["<br>", "</br>", "<hr>", "<wbr>", " <img alt=no> ", "<embed hidden>", "<div/>", "<!-- no -->", "&amp;",
         "&eacute", "<script>no('</p>')</script>", "<style>no{}</style>", "<template><p>no</template>",
         "<noscript><div>no</noscript>", "<iframe><p>no</iframe>", "<xmp>x<b>y</xmp>", "<![CDATA[no]]>"]

# Empties what the manual leaves out, and parts a button's words from their neighbours, as its box does on the screen.
SHOWN_TEXT = """
const [pages, done] = arguments;
const frame = document.body.appendChild(document.createElement("iframe"));
done(pages.map(page => {
  const inner = frame.contentDocument;
  inner.open();
  inner.write(page);
  inner.close();
  inner.querySelectorAll("nav, header:not(:is(article, section) header)").forEach(part => part.replaceChildren());
  inner.querySelectorAll("button").forEach(button => { button.style.display = "block"; });
  return inner.body.innerText;
}));
"""


def random_page(chance):
    parts, opened = [chance.choice(["<!DOCTYPE html>", ""]), "<body>"], ["p"]
    for number in range(80):
        kind = chance.random()
        if kind < 0.3:
            tag = chance.choice(HIDING if chance.random() < 0.05 else TAGS)
            opened.append(tag.split()[0])
            parts.append(f"<{tag}>")
        elif kind < 0.55:
            parts.append(f"</{chance.choice(opened[-4:])}>")
        elif kind < 0.65:
            parts.append(chance.choice(ALONE))
        else:
            parts.append(f"w{number}" + chance.choice(["", " ", "\n"]))
    return "".join(parts)


class LikeChromium(ReadingCase):
    def test_200_pages(self):
        chance = random.Random(1)
        pages = [random_page(chance) for _ in range(200)]
        browser = start_chromium(self.folder / "profile")
        try:
            browser.get(self.write("blank.html", "<body>").as_uri())
            browser.set_script_timeout(300)
            shown = browser.execute_async_script(SHOWN_TEXT, pages)
        finally:
            browser.quit()

        for number, page in enumerate(pages):
            self.write(f"pages/{number:03}.html", page)
        self.database = self.folder / "pages.db"
        ballpark("load", self.folder / "pages", "--db", self.database, status=0)
        ours = [[] for _ in pages]
        for path, word in self.rows("SELECT path, word FROM tokens JOIN books USING (book_id) ORDER BY position"):
            ours[int(path[-8:-5])].append(word)
        self.assertGreater(sum(map(len, ours)), 2000)
        for number, (page, text, words) in enumerate(zip(pages, shown, ours)):
            with self.subTest(number):
                self.assertEqual(words, re.findall(r"\w+", text), page)


if __name__ == "__main__":
    main()
