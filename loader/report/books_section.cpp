#include <fmt/core.h>

#include "report/sections.hpp"

namespace ballpark {

PageSection books_section(Database& database, Unit unit, int64_t book_count) {
  constexpr int64_t most_listed = 200;
  const std::string& name = name_of(unit);
  Table table{"books",
              "Authors, lengths and vocabularies",
              {{"book"}, {"author"}, {"language"}, {name}, {"vocabulary"}}};
  for (const Row& row : database.query(
           "SELECT path, coalesce(title, ''), coalesce(author, ''), coalesce(language, ''), token_count,"
           " coalesce(sketch_estimate(distinct_sketch), 0) FROM books JOIN book_sketches USING (book_id)"
           " WHERE unit = $1 ORDER BY token_count DESC, book_id LIMIT $2",
           {name, most_listed})) {
    const LoadedBook book{0, row[0].text(), row[1].text(), row[3].text(), row[4].integer()};
    table.rows.push_back({book.title.empty() ? book.name() : book.title, row[2].text(), book.language,
                          book.token_count, row[5].integer()});
  }
  const std::string which = book_count > most_listed ? fmt::format("The {} longest books", most_listed)
                                                     : std::string("The books, longest first");
  return {
      "books",
      "Books",
      fmt::format("{}. A vocabulary is the number of distinct {}, estimated from the book's stored sketch.",
                  which, name),
      "",
      {std::move(table)}};
}

}  // namespace ballpark
