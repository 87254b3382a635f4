"""Study A: every cell of the published Space-Saving tables."""

from lab import EngineCase, experiment, load_study, row_with
from support.engines import main, on_both_engines
from support.published import data_rows

BOOKS = ["amor_de_perdicao", "lusiadas", "hamlet", "bible", "romeo_and_juliet"]
SIZES = [10, 15, 20, 25, 50]


class StudyA(EngineCase):
    @classmethod
    def fill(cls):
        load_study(cls.engine, BOOKS, "--unit", "letters")
        cls.tables = experiment(cls.engine, "space-saving")
        cls.published = {(row["book"], int(row["counters"]), row["letter"]):
                         (int(row["exact"]), int(row["count"]), int(row["error"]))
                         for row in data_rows("studies", "space_saving.tsv")}

    def test_the_experiment_gives_every_published_count(self):
        measured = {(row["book"], row["counters"], row["item"]):
                    (row["exact"], row["estimate"], row["estimate"] - row["lower"])
                    for row in self.tables["items"] if row["estimate"] is not None}
        self.assertEqual(measured, self.published)

    def test_the_experiment_gives_every_published_error(self):
        published = data_rows("studies", "space_saving_errors.tsv")
        self.assertEqual(len(published), len(self.tables["summary"]))
        for wanted in published:
            row = row_with(self.tables["summary"], book=wanted["book"], counters=int(wanted["counters"]))
            for figure in ("max", "min", "mean"):
                self.assertEqual(f"{100 * row[figure + '_error']:.2f}", wanted[figure + "_percent"], wanted)

    def test_hamlet_has_its_published_length(self):
        self.assertEqual(row_with(self.tables["summary"], book="hamlet", counters=10)["tokens"], 122288)

    def test_twenty_counters_find_every_top_ten(self):
        for row in experiment(self.engine, "space-saving", "--counters", "20,25", "--top", 10)["summary"]:
            self.assertEqual(row["recall"], 1, row)

    def test_plain_sql_gives_every_published_count(self):
        measured = {}
        for book in BOOKS:
            sketches = ", ".join(f"space_saving_topk(letter, {k}, {k}) AS top{k}" for k in SIZES)
            rows = self.engine.run(f"""
                CREATE TEMP TABLE tops AS SELECT {sketches} FROM (
                  SELECT letter FROM letters
                  WHERE book_id = (SELECT book_id FROM books WHERE path LIKE '%/{book}.txt')
                  ORDER BY position) AS book;
                """ + "".join(f"SELECT {k}, item, count, error FROM topk_rows((SELECT top{k} FROM tops));"
                              for k in SIZES))
            measured.update({(book, int(k), item): (int(count), int(error)) for k, item, count, error in rows})
        self.assertEqual(measured, {cell: figures[1:] for cell, figures in self.published.items()})


OnSqlite, OnPostgres = on_both_engines(StudyA)

if __name__ == "__main__":
    main()
