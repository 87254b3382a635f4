#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "database/database.hpp"
#include "text/book.hpp"

namespace ballpark {

struct StoredBook {
  std::string path;
  std::string content_hash;
  ReadOptions read_options;
  std::string record_file{};  // empty unless it is a record
  int64_t id = 0;
  Metadata shown{};       // in `books`
  Metadata last_read{};   // empty, if a release before 1.2 read it
  Fields shown_fields{};  // in `book_fields`
  Fields last_read_fields{};
  std::vector<const UnitTable*> units{};  // that it is loaded in
  bool has_same_origin = false;           // the database has this `record_file` for it

  // What `books` is to show once this has been read. Whatever the user has changed stays.
  Metadata shown_after(const Metadata& read) const;
};

struct RecordKeys {
  std::string path;
  std::string_view content_hash;
};

// Finds the database's books by path and by content, many with one query. What it has found holds only inside
// the caller's transaction, and until the caller changes it.
class StoredBooks {
 public:
  // `before_query` returns once no other thread is using the database.
  StoredBooks(Database& database, std::function<void()> before_query)
      : database_(database), before_query_(std::move(before_query)) {}

  // Whether the books that it finds from now on come with their fields.
  void include_fields(bool included) { includes_fields_ = included; }

  // Fetches the books at these paths, and `with_twins` also those with the content of a new or edited record.
  void fetch_records(std::vector<RecordKeys> records, bool with_twins);

  // These two fetch what has not been fetched. The first gives null if there is none.
  const StoredBook* at(const std::string& path);
  std::span<const StoredBook> with_content(const std::string& hash);

  void forget(const std::string& path_or_hash);
  void forget_all();

 private:
  struct Index {
    const char* column;
    std::string StoredBook::*key;
    std::unordered_map<std::string, std::vector<StoredBook>> books{};
  };

  static void add_entry(Index& index, std::string_view key, Row& to_fetch);
  std::span<const StoredBook> find(Index& index, const std::string& key);
  // Fills the entries of these keys. Returns true if it found any book.
  bool fetch(Index& index, const Row& keys);
  void fetch_fields(std::span<StoredBook> books);

  Database& database_;
  std::function<void()> before_query_;
  bool includes_fields_ = false;
  Index by_path_{"path", &StoredBook::path};
  Index by_content_{"content_hash", &StoredBook::content_hash};
};

}  // namespace ballpark
