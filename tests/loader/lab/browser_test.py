"""The report in headless Chromium."""

import tempfile
import unittest
from pathlib import Path

from lab import load_texts
from reports import BOOKS, EVERY_CHART, HOSTILE_TITLE, LETTERS, WORDS
from support.chromium import start_chromium
from support.engines import Sqlite, main, quote
from support.program import ballpark

HOSTILE_WORD = """"><svg/onload=window.ran=1><!--"""


class InChromium(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(folder.cleanup)
        cls.file = Path(folder.name) / "report.html"
        with Sqlite() as engine:
            load_texts(engine, BOOKS, WORDS, LETTERS)
            # The tokenizer makes no such word, but a user's own SQL can.
            engine.run(f"UPDATE tokens SET word = {quote(HOSTILE_WORD)} WHERE word = 'placeholder'")
            ballpark("report", "--db", engine.target, "--output", cls.file, "--trials", 20, status=0)
        cls.browser = start_chromium(Path(folder.name) / "profile")
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.open_at(1280)

    def open_at(self, width):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})
        self.browser.get(self.file.as_uri())

    def find(self, selector):
        return self.browser.find_elements("css selector", selector)

    def tooltip_over(self, element):
        x, y = self.browser.execute_async_script("""
            const [element, done] = arguments;
            element.scrollIntoView({block: "center"});
            const box = element.getBoundingClientRect();
            requestAnimationFrame(() => requestAnimationFrame(() => done([box.x + box.width / 2, box.y + box.height / 2])));
            """, element)
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": x, "y": y})
        return self.find("#tooltip")[0].text

    def test_each_chart_has_marks_inside_its_frame_and_a_sentence(self):
        figures = self.browser.execute_script("""
            return [...document.querySelectorAll("figure")].map(figure => {
              const frame = figure.querySelector(".area").getBoundingClientRect();
              const boxes = [...figure.querySelectorAll("[data-tip]")].map(mark => mark.getBoundingClientRect());
              const inside = box => box.left >= frame.left - 4 && box.right <= frame.right + 4 &&
                                    box.top >= frame.top - 4 && box.bottom <= frame.bottom + 4;
              return [figure.id, boxes.some(box => box.width > 0 && box.height > 0), boxes.every(inside),
                      figure.querySelector("figcaption").textContent.endsWith(".")];
            });""")
        self.assertEqual({name: checks for name, *checks in figures}, dict.fromkeys(EVERY_CHART, [True] * 3))

    def test_bars_are_as_long_as_their_counts(self):
        first, second, third = (bar.rect["width"] for bar in self.find("#top .c0 rect")[:3])
        self.assertAlmostEqual(second / first, 3000 / 4000, places=2)
        self.assertAlmostEqual(third / first, 1500 / 4000, places=2)

    def test_hovering_shows_a_value_and_leaving_hides_it(self):
        self.assertEqual(self.tooltip_over(self.find("#top .c0 rect")[1]), "exact\nitem: w1\ncount: 3,000")
        self.assertEqual(self.tooltip_over(self.find("h1")[0]), "")

    def test_theory_is_drawn_beside_measurement(self):
        self.assertEqual(self.tooltip_over(self.find("#overcount-words .theory circle")[0]),
                         "theory: 1 / counters\ncounters: 50\nshare of the book's words: 2%")
        for chart in ("distinct-memory", "item-errors-words", "convergence-letters"):
            self.assertEqual(len(self.find(f"#{chart} .theory.c1 polyline")), 1, chart)

    def test_the_legend_hides_a_series(self):
        self.find("#top .legend .c1")[0].click()
        self.assertEqual([self.find(f"#top .c{colour} rect")[0].is_displayed() for colour in (0, 1)], [True, False])

    def test_words_and_titles_stay_text(self):
        self.assertEqual(self.tooltip_over(self.find("#top .c0 rect")[0]), f"exact\nitem: {HOSTILE_WORD}\ncount: 4,000")
        for selector, text in [("#top .y-label", HOSTILE_WORD), ("#comparison td", HOSTILE_WORD),
                               ("#recall-words button", HOSTILE_TITLE), ("#letter-frequencies button", "<b>French</b>")]:
            self.assertIn(text, [element.get_attribute("textContent") for element in self.find(selector)])
        self.assertEqual((len(self.find("script")), self.find("img, [onload], main b")), (1, []))
        self.assertIsNone(self.browser.execute_script("return window.ran"))

    def test_nothing_is_fetched_and_nothing_fails(self):
        self.assertEqual(self.find("[src], link, [href]:not([href^='#'])"), [])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_a_phone_needs_no_sideways_scrolling(self):
        self.open_at(360)
        self.assertLessEqual(self.browser.execute_script("""
            for (const table of document.querySelectorAll("details")) table.open = true;
            return document.documentElement.scrollWidth;"""), 360)


if __name__ == "__main__":
    main()
