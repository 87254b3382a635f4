#include "library/record_alignment.hpp"

#include "library/removal.hpp"

namespace ballpark {
namespace {

constexpr size_t rows_at_once = 4096;
// Each removal scans the tokens.
constexpr size_t books_at_once = 100'000;

// The file's books, each with the first place that has its text now, or NULL.
constexpr const char* find_new_paths =
    "INSERT INTO ballpark_moves"
    " SELECT book_id, path, (SELECT now.path FROM ballpark_records AS now"
    "                        WHERE now.content_hash = books.content_hash ORDER BY number LIMIT 1)"
    " FROM books WHERE book_id IN (SELECT book_id FROM ballpark_origins WHERE record_file = $1"
    "                              UNION ALL SELECT book_id FROM books WHERE path = $1)";

// A book whose text is gone stays if a record with a new text has its place: that is an edit, which the load
// will make.
constexpr const char* is_edited =
    "EXISTS (SELECT 1 FROM ballpark_records AS now WHERE now.path = lost.old_path"
    "        AND NOT EXISTS (SELECT 1 FROM books WHERE books.content_hash = now.content_hash))";
constexpr const char* is_displaced = "EXISTS (SELECT 1 FROM ballpark_moves WHERE new_path = lost.old_path)";

}  // namespace

bool RecordAlignment::is_needed(Database& database, const std::string& file) {
  return !database
              .query(
                  "SELECT 1 FROM ballpark_origins WHERE record_file = $1"
                  " UNION ALL SELECT 1 FROM books WHERE path = $1 LIMIT 1",
                  {file})
              .empty();
}

RecordAlignment::RecordAlignment(Database& database, std::string file)
    : database_(database), file_(std::move(file)), transaction_(database, Access::write) {
  database_.query("CREATE TEMPORARY TABLE ballpark_records (number bigint, path text, content_hash text)");
  database_.query(
      "CREATE TEMPORARY TABLE ballpark_moves (book_id integer PRIMARY KEY, old_path text, new_path text)");
}

void RecordAlignment::add(int64_t number, const std::string& path, const Value& content_hash) {
  has_damage_ = has_damage_ || content_hash.is_null();
  rows_.push_back({number, path, content_hash});
  if (rows_.size() == rows_at_once) flush();
}

void RecordAlignment::flush() {
  database_.insert("ballpark_records (number, path, content_hash)", rows_, "");
  rows_.clear();
}

int64_t RecordAlignment::finish() {
  flush();
  database_.query("CREATE INDEX ballpark_records_by_hash ON ballpark_records (content_hash, number)");
  database_.query("CREATE INDEX ballpark_records_by_path ON ballpark_records (path)");
  database_.query("ANALYZE ballpark_records");
  database_.query(find_new_paths, {file_});
  database_.query("CREATE INDEX ballpark_moves_by_path ON ballpark_moves (new_path)");
  database_.query("ANALYZE ballpark_moves");

  // Any lost text may be that of a damaged record, and then only those in the way of another must go.
  const int64_t removed =
      remove(std::string(
                 "SELECT book_id FROM ballpark_moves AS lost WHERE new_path IS NULL AND (old_path = $1 OR ") +
             (has_damage_ ? is_displaced : std::string("NOT ") + is_edited) + ")");

  // In two steps, since no two books may share a path even within a statement.
  const std::string moving =
      " WHERE book_id IN (SELECT book_id FROM ballpark_moves WHERE new_path <> old_path)";
  database_.query("UPDATE books SET path = 'moving:' || book_id" + moving);
  database_.query(
      "UPDATE books SET path = (SELECT new_path FROM ballpark_moves AS moved"
      " WHERE moved.book_id = books.book_id)" +
      moving);
  database_.query("DROP TABLE ballpark_records");
  database_.query("DROP TABLE ballpark_moves");
  transaction_.commit();
  return removed;
}

int64_t RecordAlignment::remove(const std::string& select_ids) {
  int64_t count = 0;
  for (int64_t last_id = 0;;) {
    std::vector<int64_t> ids;
    database_.for_each_row(select_ids + " AND book_id > $2 ORDER BY book_id LIMIT $3",
                           {file_, last_id, static_cast<int64_t>(books_at_once)},
                           [&](const Row& row) { ids.push_back(row[0].integer()); });
    remove_books(database_, ids);
    count += std::ssize(ids);
    if (ids.size() < books_at_once) return count;
    last_id = ids.back();
  }
}

}  // namespace ballpark
