#include "library/book_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>
#include <utility>

#include "database/token_feed.hpp"
#include "library/schema.hpp"

namespace ballpark {
namespace {

// This bounds the work that a crash loses, and another loader's wait.
constexpr std::chrono::seconds transaction_time(5);
// These bound the memory of the files that wait. Records are written a batch at a time.
constexpr uint64_t most_waiting_bytes = uint64_t{2} << 20U;
constexpr size_t most_waiting_files = 2048;

void describe(const StoredBook& stored, Input& input, TextSummary text, const UnitTable& unit,
              BookChange& change, LoadResult& result) {
  const Metadata& read = text.metadata;
  if (!stored.has_same_origin || !read.has_same_titles(stored.last_read)) {
    change.origin_row = origin_row_of(stored.record_file, read);
  }
  // Adding a unit leaves the row alone: the user may have corrected its title.
  if (stored.id == 0 || result.outcome == LoadOutcome::replaced) {
    const Metadata metadata = stored.shown_after(read);
    change.book_row = row_of(Value(), text_or_null(metadata.title), text_or_null(metadata.author),
                             text_or_null(metadata.language), std::move(text.encoding), stored.content_hash,
                             static_cast<int64_t>(input.size()), text_or_null(stored.read_options.encoding),
                             static_cast<int>(stored.read_options.keep_boilerplate), stored.path);
  }
  change.sketch_row = row_of(Value(), unit.unit, text.token_count, std::move(text.distinct_sketch),
                             std::move(text.topk_sketch));
  result.token_count = text.token_count;
  append(result.warnings, text.warnings);
}

}  // namespace

// Standard input has no name to be recognised by, so each of its texts is a book of its own.
std::string stored_path(Input& input) {
  const std::string& location = input.location();
  return location.starts_with('-') ? fmt::format("stdin:{}{}", input.content_hash(), location.substr(1))
                                   : location;
}

BookLoader::BookLoader(Database& database, ReadOptions read_options, const TokenOptions& token_options,
                       bool keeps_duplicates, Listener listener)
    : database_(database),
      read_options_(std::move(read_options)),
      tokenizer_(token_options),
      token_description_(token_options.description()),
      unit_(table_of(token_options.unit)),
      listener_(std::move(listener)),
      stored_books_(database, [this] { wait_for_writer(); }),
      context_{stored_books_, unit_, keeps_duplicates, has_fields(database), duplicate_paths_} {
  check_token_options();
}

void BookLoader::check_token_options() {
  const std::optional<std::string> recorded = recorded_token_options(database_, tokenizer_.options().unit);
  if (!recorded || recorded == token_description_) return;
  throw DatabaseError(
      fmt::format("the table '{}' was loaded with other token options; use those, or another database\n"
                  "  in the database: {}\n  given now:       {}",
                  unit_.table, *recorded, token_description_));
}

void BookLoader::begin() {
  if (transaction_) return;
  transaction_.emplace(database_, Access::write);
  begun_ = Clock::now();
  check_token_options();
  set_savepoint();
}

// To go back to after an UnstorableValue. SQLite throws none, and would copy each page that changes.
void BookLoader::set_savepoint() {
  if (database_.engine() == Engine::postgres) database_.query("SAVEPOINT books");
}

void BookLoader::move_savepoint() {
  if (database_.engine() == Engine::postgres) database_.query("RELEASE books");
  set_savepoint();
}

template <class Lookup>
auto BookLoader::looking_up(Lookup lookup) {
  begin();
  try {
    return lookup();
  } catch (const UnstorableValue&) {
    database_.query("ROLLBACK TO books");
    throw;
  }
}

void BookLoader::expect_records(std::span<Input* const> records, bool have_fields) {
  stored_books_.forget_all();
  if (is_due()) commit();
  stored_books_.include_fields(have_fields);
  look_up(records);

  wait_for_writer();
  start_staging();
  const Group written = std::exchange(handed_over_, std::exchange(waiting_, {}));
  writer_ = std::async(std::launch::async | std::launch::deferred, [this] { write_group(handed_over_); });
  // The database would idle while the new thread waits for a core.
  std::this_thread::yield();
  report(written);
}

void BookLoader::look_up(std::span<Input* const> records) {
  std::vector<RecordKeys> keys;
  keys.reserve(records.size());
  for (Input* const record : records) keys.push_back({stored_path(*record), record->content_hash()});
  try {
    looking_up([&] { stored_books_.fetch_records(std::move(keys), !context_.keeps_duplicates); });
  } catch (const UnstorableValue&) {
    // Each record that it concerns is refused in its turn.
  }
}

std::string BookLoader::first_waiting() const {
  const std::deque<Waiting>& books = handed_over_.books.empty() ? waiting_.books : handed_over_.books;
  return books.empty() ? "" : books.front().result.path;
}

// Of the record that waits with this text, or null.
const std::string* BookLoader::waiting_path_of(const std::string& content_hash) const {
  for (const Group* const group : {&handed_over_, &waiting_}) {
    const auto found = group->new_paths.find(content_hash);
    if (found != group->new_paths.end()) return &found->second;
  }
  return nullptr;
}

bool BookLoader::is_changed(const std::string& key) const {
  return handed_over_.changed_keys.contains(key) || waiting_.changed_keys.contains(key) ||
         waiting_path_of(key) != nullptr;
}

bool BookLoader::load(BookReader& reader, const TokenWatcher& observe, SmallBook* read_ahead) {
  Input& input = reader.input();
  const bool is_record = reader.record() != nullptr;
  BookPlan planned = looking_up([&] { return plan(reader); });
  // Records often repeat, and a write for each that does would be slow.
  if (const std::string* const twin = waiting_path_of(input.content_hash());
      twin != nullptr && planned.outcome == LoadOutcome::loaded && planned.to_read &&
      *twin != stored_path(input) && (planned.to_read->id == 0 || planned.to_read->path == *twin)) {
    planned = {LoadOutcome::duplicate, {duplicate_warning(*twin)}, {}, {}, {}};
  }
  const bool is_large = planned.to_read && reader.text_size(planned.to_read->read_options) > small_book_bytes;
  if (is_large && has_books_ && !has_edited_records_) {
    commit();
    return load(reader, observe, read_ahead);
  }
  // The database does not show the books that wait, so a plan that concerns one of them is wrong.
  const bool do_books_wait = !handed_over_.books.empty() || !waiting_.books.empty();
  if (do_books_wait && (is_large || std::ranges::any_of(planned.keys, [this](const std::string& key) {
                          return is_changed(key);
                        }))) {
    is_record ? flush() : commit();
    return load(reader, observe, read_ahead);
  }

  Waiting book{
      {input.path(), input.content_hash(), planned.outcome, 0, std::move(planned.warnings), is_record},
      std::move(planned.change)};
  if (planned.outcome == LoadOutcome::duplicate && !is_record) {
    duplicate_paths_.emplace(input.content_hash(), stored_path(input));
  }
  has_edited_records_ = has_edited_records_ || book.change.may_be_staged;
  if (planned.to_read) {
    const StoredBook& stored = *planned.to_read;
    if (is_large) {
      stream(std::move(book), stored, reader, observe);
      return true;
    }
    SmallBook text = read_ahead != nullptr
                         ? std::move(*read_ahead)
                         : read_small_book(reader, stored.read_options, tokenizer_, observe);
    describe(stored, input, std::move(text.summary), unit_, book.change, book.result);
    waiting_.token_bytes += text.tokens.byte_count();
    book.change.write_tokens = [tokens = std::move(text.tokens)](TokenWriter& writer, int64_t book_id) {
      writer.write(book_id, tokens);
    };
    if (is_record && !context_.keeps_duplicates) waiting_.new_paths.emplace(stored.content_hash, stored.path);
  }
  // A new record's path does not come again, and new_paths has its hash.
  if (!book.change.empty() && !(is_record && book.change.book_id == 0)) {
    for (std::string& key : planned.keys) waiting_.changed_keys.insert(std::move(key));
  }
  waiting_.books.push_back(std::move(book));
  has_books_ = true;
  const bool is_full =
      waiting_.token_bytes >= most_waiting_bytes || waiting_.books.size() == most_waiting_files;
  if (!is_record && (is_full || is_due())) commit();
  return planned.to_read.has_value();
}

BookPlan BookLoader::plan(const BookReader& reader) {
  const RecordOrigin* const record = reader.record();
  StoredBook file{stored_path(reader.input()), reader.input().content_hash(), read_options_,
                  record != nullptr ? record->file : ""};
  // Two piped files may have the same text in the same row, and only their own hashes tell them apart.
  if (file.record_file.starts_with("stdin:")) {
    const StoredBook* const known = stored_books_.at(file.path);
    if (known != nullptr && known->record_file.starts_with("stdin:") &&
        known->record_file != file.record_file) {
      file.path = file.record_file + file.path.substr(file.path.rfind('/'));
    }
  }
  return plan_book(context_, std::move(file), record);
}

void BookLoader::stream(Waiting book, const StoredBook& stored, BookReader& reader,
                        const TokenWatcher& observe) {
  reader.start(stored.read_options, tokenizer_);
  book.change.write_tokens = [&](TokenWriter& writer, int64_t book_id) {
    BookSketches sketches;
    std::atomic<uint64_t> progress = 0;
    TokenFeed feed(
        [&] {
          const std::span<const std::string_view> tokens = reader.next_tokens();
          sketches.add(tokens);
          if (observe) observe(tokens);
          progress = reader.input().progress();
          return tokens;
        },
        [this] { return tokenizer_.positions(); });
    while (const std::optional<TokenBatch> batch = feed.next()) {
      writer.write(book_id, *batch);
      listener_.on_progress(reader.input(), progress);
    }
    describe(stored, reader.input(), {reader, sketches}, unit_, book.change, book.result);
  };
  wait_for_writer();
  start_staging();
  // If the book is refused, the records before it in the transaction must stay.
  database_.query("SAVEPOINT book");
  const auto undo = [this] {
    database_.query("ROLLBACK TO book");
    database_.query("RELEASE book");
  };
  try {
    write(std::array{&book.change});
  } catch (const InputError&) {
    undo();
    throw;
  } catch (const UnstorableValue&) {
    undo();
    throw;
  }
  database_.query("RELEASE book");
  move_savepoint();
  stored_books_.forget_all();
  waiting_.books.push_back({std::move(book.result), {}});
  has_edited_records_ ? flush() : commit();
}

// From its first edited record on, a file stays in one transaction, so that the tokens are scanned once.
bool BookLoader::is_due() const {
  return transaction_ && !has_edited_records_ && Clock::now() - begun_ >= transaction_time;
}

void BookLoader::start_staging() {
  if (!has_edited_records_ || staged_) return;
  staged_.emplace(database_, unit_);
  set_savepoint();
}

void BookLoader::write(std::span<BookChange* const> changes) {
  if (apply_changes(database_, unit_, changes, staged_ ? &*staged_ : nullptr)) {
    write_setting(database_, unit_.table, token_description_);
  }
}

void BookLoader::write_group(Group& group) {
  std::vector<BookChange*> changes;
  for (Waiting& book : group.books) {
    if (!book.change.empty()) changes.push_back(&book.change);
  }
  if (changes.empty()) return;
  try {
    write(changes);
  } catch (const UnstorableValue&) {
    database_.query("ROLLBACK TO books");
    write_one_by_one(group);
  }
  move_savepoint();
}

// Throws what the writer has thrown.
void BookLoader::wait_for_writer() {
  if (writer_.valid()) writer_.get();
}

void BookLoader::report(const Group& group) const {
  for (const Waiting& book : group.books) listener_.on_result(book.result);
}

void BookLoader::report_waiting_books() {
  report(std::exchange(handed_over_, {}));
  report(std::exchange(waiting_, {}));
}

// Writes the books that wait, and leaves the transaction open.
void BookLoader::flush() {
  wait_for_writer();
  start_staging();
  write_group(waiting_);
  for (const Group* const group : {&handed_over_, &waiting_}) {
    for (const std::string& key : group->changed_keys) stored_books_.forget(key);
    for (const auto& [hash, path] : group->new_paths) stored_books_.forget(hash);
  }
  report_waiting_books();
}

void BookLoader::commit() {
  if (!transaction_) return;
  wait_for_writer();
  write_group(waiting_);
  try {
    if (staged_) staged_->finish();
  } catch (const UnstorableValue& error) {
    // By now there is no telling which book it was.
    throw DatabaseError(error.what());
  }
  transaction_->commit();
  transaction_.reset();
  staged_.reset();
  stored_books_.forget_all();
  has_edited_records_ = has_books_ = false;
  report_waiting_books();
}

// Finds out which books of the group the database cannot hold.
void BookLoader::write_one_by_one(Group& group) {
  for (Waiting& book : group.books) {
    if (book.change.empty()) continue;
    database_.query("SAVEPOINT book");
    try {
      write(std::array{&book.change});
    } catch (const UnstorableValue& error) {
      database_.query("ROLLBACK TO book");
      book.result.refusal = error.what();
    }
    database_.query("RELEASE book");
  }
}

}  // namespace ballpark
