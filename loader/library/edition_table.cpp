#include "library/edition_table.hpp"

namespace ballpark {

EditionIndex read_editions(Database& database) {
  EditionIndex index;
  const Transaction snapshot(database, Access::read);
  database.for_each_row(
      "SELECT content_hash, coalesce(ebook_number, 0), revision, is_document, repertoire, modified,"
      " word_count, phrases FROM ballpark_editions"
      " WHERE content_hash IN (SELECT content_hash FROM books)",
      {}, [&](const Row& row) {
        index.add({row[0].text(),
                   {row[1].integer(), row[2].integer()},
                   row[3].integer() != 0,
                   static_cast<Repertoire>(row[4].integer()),
                   row[5].integer(),
                   row[6].integer(),
                   row[7].is_null() ? "" : row[7].blob()});
      });
  database.for_each_row(
      // Records may be millions, so they go first.
      "WITH others AS MATERIALIZED (SELECT book_id, content_hash, encoding FROM books WHERE NOT EXISTS"
      " (SELECT 1 FROM ballpark_origins AS origin WHERE origin.book_id = books.book_id AND record_file IS "
      "NOT NULL))"
      " SELECT content_hash, encoding, token_count, distinct_sketch"
      " FROM others JOIN book_sketches USING (book_id) WHERE unit = 'words' AND distinct_sketch IS NOT NULL"
      " AND NOT EXISTS"
      " (SELECT 1 FROM ballpark_editions AS known WHERE known.content_hash = others.content_hash)",
      {}, [&](const Row& row) {
        index.add({.key = row[0].text(),
                   .repertoire = repertoire_of(row[1].text()),
                   .word_count = row[2].integer(),
                   .vocabulary = row[3].blob()});
      });
  return index;
}

void write_editions(Database& database, const std::vector<const Edition*>& editions) {
  std::vector<Row> rows;
  rows.reserve(editions.size());
  for (const Edition* const edition : editions) {
    const Release& release = edition->release;
    rows.push_back({edition->key, release.ebook_number == 0 ? Value() : release.ebook_number,
                    release.revision, static_cast<int>(edition->is_document),
                    static_cast<int>(edition->repertoire), edition->modified, edition->word_count,
                    edition->phrases.empty() ? Value() : Blob{edition->phrases}});
  }
  database.insert(
      "ballpark_editions",
      {"content_hash", "ebook_number", "revision", "is_document", "repertoire", "modified", "word_count",
       "phrases"},
      views_of(rows),
      "ON CONFLICT (content_hash) DO UPDATE SET ebook_number = excluded.ebook_number,"
      " revision = excluded.revision, is_document = excluded.is_document, repertoire = excluded.repertoire,"
      " modified = excluded.modified, word_count = excluded.word_count, phrases = excluded.phrases");
  database.query(
      "DELETE FROM ballpark_editions"
      " WHERE NOT EXISTS (SELECT 1 FROM books WHERE books.content_hash = ballpark_editions.content_hash)");
}

}  // namespace ballpark
