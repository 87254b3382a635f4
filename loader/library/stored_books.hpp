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

// Finds the database's books by path and by content, many with one query. What it has found holds only inside
// the caller's transaction, and until the caller changes it.
class StoredBooks {
 public:
  // `before_query` returns once no other thread is using the database.
  StoredBooks(Database& database, std::function<void()> before_query)
      : database_(database), before_query_(std::move(before_query)) {}

  // Whether the books that it finds from now on come with their fields.
  void include_fields(bool included) { includes_fields_ = included; }

  void fetch_paths(std::span<const std::string> paths);
  void fetch_contents(std::span<const std::string> hashes);

  // These two fetch what has not been fetched. The first gives null if there is none.
  const StoredBook* at(const std::string& path);
  std::span<const StoredBook> with_content(const std::string& hash);

  void forget(const std::string& path_or_hash);
  void forget_all();

 private:
  using Index = std::unordered_map<std::string, std::vector<StoredBook>>;

  void fetch(Index& index, std::string StoredBook::*key, const char* column,
             std::span<const std::string> keys);
  void fetch_fields(std::span<StoredBook> books);

  Database& database_;
  std::function<void()> before_query_;
  bool includes_fields_ = false;
  Index by_path_;
  Index by_content_;
};

}  // namespace ballpark
