#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <future>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "document/book_reader.hpp"
#include "library/book_plan.hpp"
#include "library/book_text.hpp"

namespace ballpark {

struct LoadResult {
  std::string path;  // as the user would write it
  std::string content_hash;
  LoadOutcome outcome = LoadOutcome::loaded;
  int64_t token_count = 0;
  Warnings warnings{};
  bool is_record = false;
  std::string refusal{};  // if not empty, the database cannot hold the book, and this says why
};

// What `books` would have as its path.
std::string stored_path(Input& input);

// Puts books into a database. A large one has a transaction to itself. Small ones wait in memory and share
// one, as a commit and a scan for old rows each cost far more than their tokens do.
class BookLoader {
 public:
  struct Listener {
    // Once for each book, in order, when it has been written.
    std::function<void(const LoadResult&)> on_result;
    // Between batches, with Input::progress().
    std::function<void(const Input&, uint64_t)> on_progress;
  };

  // The tables must be there. Throws if the unit was loaded with other token options.
  BookLoader(Database& database, ReadOptions read_options, const TokenOptions& token_options,
             bool keeps_duplicates, Listener listener);

  // Returns true if it had to read the book. An InputError or UnstorableValue leaves out this book alone.
  // `observe` may be called on another thread. If the caller has read the book, it is taken from
  // `read_ahead`.
  bool load(BookReader& reader, const TokenWatcher& observe, SmallBook* read_ahead = nullptr);
  // Writes the books that wait. Nothing else may use the database until then.
  void commit();

  // Records come in batches. This looks up the books of the next all at once, and then has another thread
  // write the last one, while the caller loads the next.
  void expect_records(std::span<Input* const> records, bool have_fields);

  // The first book that has no result yet, or empty.
  std::string first_waiting() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Waiting {
    LoadResult result;
    BookChange change;
  };

  // Books that are written together. What has been looked up does not show them.
  struct Group {
    std::deque<Waiting> books;
    std::unordered_set<std::string> changed_keys;
    std::unordered_map<std::string, std::string> new_paths;  // by content hash
    uint64_t token_bytes = 0;
  };

  void check_token_options();
  void begin();
  void set_savepoint();
  void move_savepoint();
  template <class Lookup>
  auto looking_up(Lookup lookup);
  void look_up(std::span<Input* const> records);
  const std::string* waiting_path_of(const std::string& content_hash) const;
  bool is_changed(const std::string& key) const;
  BookPlan plan(const BookReader& reader);
  void stream(Waiting book, const StoredBook& stored, BookReader& reader, const TokenWatcher& observe);
  bool is_due() const;
  void start_staging();
  void write(std::span<BookChange* const> changes);
  void write_group(Group& group);
  void write_one_by_one(Group& group);
  void wait_for_writer();
  void report(const Group& group) const;
  void report_waiting_books();
  void flush();

  Database& database_;
  ReadOptions read_options_;
  Tokenizer tokenizer_;
  std::string token_description_;
  const UnitTable& unit_;
  Listener listener_;
  DuplicatePaths duplicate_paths_;
  StoredBooks stored_books_;
  PlanContext context_;

  std::optional<Transaction> transaction_;
  Clock::time_point begun_;
  bool has_books_ = false;
  std::optional<StagedTokens> staged_;
  bool has_edited_records_ = false;
  Group handed_over_;  // to the writer
  Group waiting_;
  // Until it is done, it alone may use the database, `staged_` and the books of `handed_over_`. It is the
  // last member, so that it ends before any other does.
  std::future<void> writer_;
};

}  // namespace ballpark
