#include "library/record_alignment.hpp"

#include <fmt/core.h>

#include "input/input_name.hpp"
#include "library/removal.hpp"

namespace ballpark {
namespace {

constexpr size_t rows_at_once = 4096;
// Each removal scans the tokens.
constexpr size_t books_at_once = 100'000;
// The search for settled records ends at so many others, which bounds its memory and the time that it wastes.
constexpr int64_t most_unsettled = 10'000;

// Lists the books of the file $1 that meet a condition, each with the number in its path; -1 if a user has
// changed that.
std::string add_moves(bool is_adopted, std::string_view condition) {
  return fmt::format(
      "INSERT INTO ballpark_moves SELECT book_id, content_hash, number, {0}, NULL"
      " FROM (SELECT book_id, content_hash,"
      "         CASE WHEN substr(path, 1, length({1})) = {1} AND ltrim({2}, '0123456789') = ''"
      "              THEN CAST('0' || {2} AS bigint) ELSE -1 END AS number"
      "       FROM books JOIN ballpark_origins USING (book_id) WHERE record_file = $1"
      // It keeps both engines from working out the number once for each use.
      "       LIMIT 9223372036854775807 OFFSET 0) AS book"
      " WHERE {3}",
      static_cast<int>(is_adopted), "(CAST($1 AS text) || '/record-')",
      "substr(path, length(CAST($1 AS text)) + 9)", condition);
}

// Every record with a text that some misplaced book has and some record lacks a book for. Books with the same
// text take its places in turn, so that they keep their order.
constexpr const char* find_places =
    "WITH wanted AS MATERIALIZED ("
    "  SELECT * FROM ballpark_records WHERE content_hash IN ("
    "    SELECT content_hash FROM ballpark_moves WHERE content_hash IN (SELECT content_hash FROM "
    "ballpark_records)))"
    " INSERT INTO ballpark_places"
    " SELECT content_hash, row_number() OVER (PARTITION BY content_hash ORDER BY number), number"
    " FROM wanted WHERE content_hash IN ("
    "   SELECT content_hash FROM wanted AS now WHERE content_hash <> coalesce("
    "     (SELECT content_hash FROM books WHERE path = CAST($1 AS text) || '/record-' || now.number), ''))";

constexpr const char* give_places =
    "UPDATE ballpark_moves SET new_number = place.number"
    " FROM (SELECT book_id, content_hash,"
    "              row_number() OVER (PARTITION BY content_hash ORDER BY is_adopted, old_number, book_id) AS "
    "turn"
    "       FROM ballpark_moves) AS book"
    " JOIN ballpark_places AS place USING (content_hash, turn)"
    " WHERE ballpark_moves.book_id = book.book_id";

// The records that are to have no book of their own, as an earlier one or a book has their text.
constexpr const char* duplicates =
    "SELECT later.number FROM ballpark_records AS later"
    " JOIN (SELECT content_hash, min(number) AS number FROM ballpark_records"
    "       GROUP BY content_hash HAVING count(*) > 1) AS earliest USING (content_hash)"
    " WHERE later.number > earliest.number"
    " UNION ALL SELECT number FROM ballpark_records WHERE content_hash IN (SELECT content_hash FROM books)";

// The first records that may need loading: all but those whose book is at their path, in the unit $3, with
// the same text and titles, read with the options $4 and $5. plan_book() must call every other one unchanged.
// Each subquery has only a key to search by, so that no statistics can mislead the planner.
std::string select_unsettled(Engine engine) {
  // As bytes, since the database may be unable to hold the record's titles as text.
  const std::string titles =
      fmt::format(fmt::runtime(engine == Engine::postgres ? "convert_to({}, 'UTF8')" : "CAST({} AS blob)"),
                  "coalesce(title, '') || '\t' || coalesce(author, '') || '\t' || coalesce(language, '')");
  return fmt::format(
      "SELECT number FROM ballpark_records AS now WHERE ("
      "  SELECT content_hash = now.content_hash AND $4 IN ('', given_encoding) AND keeps_boilerplate = $5"
      "     AND (SELECT record_file = $1 AND {} = now.titles"
      "          FROM ballpark_origins WHERE book_id = books.book_id)"
      "     AND (SELECT true FROM book_sketches WHERE book_id = books.book_id AND unit = $3)"
      "  FROM books WHERE path = CAST($1 AS text) || '/record-' || now.number) IS NOT TRUE"
      " ORDER BY number LIMIT $2",
      titles);
}

}  // namespace

bool RecordAlignment::has_books_of(Database& database, const std::string& file) {
  return !database
              .query(
                  "SELECT 1 FROM ballpark_origins WHERE record_file = $1"
                  " UNION ALL SELECT 1 FROM books WHERE path = $1 LIMIT 1",
                  {file})
              .empty();
}

RecordAlignment::RecordAlignment(Database& database, std::string file, Options options)
    : database_(database),
      file_(std::move(file)),
      options_(std::move(options)),
      transaction_(database, Access::write) {
  database_.query(
      "CREATE TEMPORARY TABLE ballpark_records"
      " (number integer PRIMARY KEY, content_hash text, titles bytea)");
  database_.query(
      "CREATE TEMPORARY TABLE ballpark_moves (book_id integer PRIMARY KEY, content_hash text,"
      " old_number bigint, is_adopted integer, new_number bigint)");
}

void RecordAlignment::add(int64_t number, Value content_hash, const Metadata& titles) {
  has_damage_ = has_damage_ || content_hash.is_null();
  ++record_count_;
  last_number_ = number;
  // Metadata holds no tabs.
  rows_.push_back(row_of(number, std::move(content_hash),
                         Blob{titles.title + '\t' + titles.author + '\t' + titles.language}));
  if (rows_.size() == rows_at_once) flush();
}

void RecordAlignment::flush() {
  database_.insert("ballpark_records", {"number", "content_hash", "titles"}, views_of(rows_));
  rows_.clear();
}

RecordAlignment::Outcome RecordAlignment::finish() {
  flush();
  database_.query("ANALYZE ballpark_records");
  Outcome outcome;
  outcome.settled = find_settled();
  if (!are_all_books(outcome.settled)) find_misplaced_books();
  find_foreign_books();
  if (!database_.query("SELECT 1 FROM ballpark_moves LIMIT 1").empty()) {
    const bool do_books_move = find_new_numbers();
    outcome.removed = remove_lost_books();
    outcome.adopted = move_books();
    if (do_books_move) outcome.settled = find_settled();
  }
  database_.query("DROP TABLE ballpark_records");
  database_.query("DROP TABLE ballpark_moves");
  transaction_.commit();
  return outcome;
}

SettledRecords RecordAlignment::find_settled() {
  if (!options_.finds_settled) return {};
  SettledRecords settled{last_number_, {}};
  for (const Row& row : database_.query(select_unsettled(database_.engine()),
                                        {file_, most_unsettled, options_.unit.unit, options_.reading.encoding,
                                         static_cast<int>(options_.reading.keep_boilerplate)})) {
    settled.exceptions.push_back(row[0].integer());
  }
  if (std::ssize(settled.exceptions) == most_unsettled) settled.last = settled.exceptions.back();
  return settled;
}

// True if the file has no books but those of these records, so that none is misplaced.
bool RecordAlignment::are_all_books(const SettledRecords& settled) {
  return settled.last == last_number_ &&
         database_.value("SELECT count(*) FROM ballpark_origins WHERE record_file = $1", {file_}).integer() ==
             record_count_ - std::ssize(settled.exceptions);
}

void RecordAlignment::find_misplaced_books() {
  database_.query(add_moves(false,
                            "NOT EXISTS (SELECT 1 FROM ballpark_records AS now"
                            " WHERE now.number = book.number AND now.content_hash = book.content_hash)"),
                  {file_});
}

// The book of the file as one text, and those that it may adopt.
void RecordAlignment::find_foreign_books() {
  database_.query("INSERT INTO ballpark_moves SELECT book_id, NULL, 0, 0, NULL FROM books WHERE path = $1",
                  {file_});
  if (!options_.adopts_books) return;
  const std::string has_our_text = "content_hash IN (SELECT content_hash FROM ballpark_records)";
  for (const Row& file : database_.query("SELECT DISTINCT record_file FROM books JOIN ballpark_origins USING "
                                         "(book_id) WHERE record_file <> $1 AND " +
                                             has_our_text,
                                         {file_})) {
    if (is_gone(file[0].text())) database_.query(add_moves(true, has_our_text), file);
  }
}

// Returns true if any book is given one.
bool RecordAlignment::find_new_numbers() {
  // PostgreSQL hashes them. SQLite would build this index by itself, but row by row and in a small cache.
  if (database_.engine() == Engine::sqlite) {
    database_.query("CREATE INDEX ballpark_records_by_content ON ballpark_records (content_hash)");
  }
  database_.query("ANALYZE ballpark_moves");
  database_.query(
      "CREATE TEMPORARY TABLE ballpark_places (content_hash text, turn bigint, number bigint,"
      " PRIMARY KEY (content_hash, turn))");
  database_.query(find_places, {file_});
  const bool has_places = !database_.query("SELECT 1 FROM ballpark_places LIMIT 1").empty();
  if (has_places) {
    database_.query("ANALYZE ballpark_places");
    database_.query(
        add_moves(
            false,
            "EXISTS (SELECT 1 FROM ballpark_places AS place WHERE place.content_hash = book.content_hash)") +
            " ON CONFLICT DO NOTHING",
        {file_});
    database_.query(give_places);
  }
  database_.query("DROP TABLE ballpark_places");
  database_.query("DELETE FROM ballpark_moves WHERE is_adopted = 1 AND new_number IS NULL");
  database_.query(
      "CREATE INDEX ballpark_moves_by_number ON ballpark_moves (new_number) WHERE new_number IS NOT NULL");
  if (has_places) database_.query("ANALYZE ballpark_moves");
  return has_places;
}

int64_t RecordAlignment::remove_lost_books() {
  // A book whose text is gone stays if the record in its place is to be a book: that is an edit, which the
  // load will make. And any lost text may be that of a damaged record, so then a book with no record stays.
  const auto list_lost = [&](std::string_view condition) {
    database_.query(
        fmt::format("INSERT INTO ballpark_lost SELECT book_id FROM ballpark_moves AS lost"
                    " WHERE new_number IS NULL AND {} ON CONFLICT DO NOTHING",
                    condition));
  };
  database_.query("CREATE TEMPORARY TABLE ballpark_lost (book_id integer PRIMARY KEY)");
  list_lost("EXISTS (SELECT 1 FROM ballpark_moves WHERE new_number = lost.old_number)");
  list_lost(has_damage_ ? "old_number = 0"
                        : "NOT EXISTS (SELECT 1 FROM ballpark_records WHERE number = lost.old_number)");
  if (!options_.keeps_duplicates) list_lost(fmt::format("old_number IN ({})", duplicates));

  const std::string select_ids =
      "SELECT book_id FROM ballpark_lost WHERE book_id > $1 ORDER BY book_id LIMIT $2";
  int64_t count = 0;
  for (int64_t last_id = 0;;) {
    std::vector<int64_t> ids;
    database_.for_each_row(select_ids, {last_id, static_cast<int64_t>(books_at_once)},
                           [&](const Row& row) { ids.push_back(row[0].integer()); });
    remove_books(database_, ids);
    count += std::ssize(ids);
    if (ids.size() < books_at_once) break;
    last_id = ids.back();
  }
  database_.query("DROP TABLE ballpark_lost");
  return count;
}

int64_t RecordAlignment::move_books() {
  // In two steps, since no two books may share a path even within a statement.
  const std::string moving =
      " WHERE book_id IN (SELECT book_id FROM ballpark_moves WHERE new_number <> old_number OR is_adopted = "
      "1)";
  database_.query("UPDATE books SET path = 'moving:' || book_id" + moving);
  database_.query(
      "UPDATE books SET path = CAST($1 AS text) || '/record-' ||"
      " (SELECT new_number FROM ballpark_moves AS moved WHERE moved.book_id = books.book_id)" +
          moving,
      {file_});
  const std::string adopted = " FROM ballpark_moves WHERE is_adopted = 1";
  database_.query(
      "UPDATE ballpark_origins SET record_file = $1 WHERE book_id IN (SELECT book_id" + adopted + ")",
      {file_});
  return database_.value("SELECT count(*)" + adopted).integer();
}

}  // namespace ballpark
