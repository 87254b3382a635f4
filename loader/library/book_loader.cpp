#include "library/book_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "database/token_feed.hpp"
#include "library/book_sketches.hpp"
#include "library/schema.hpp"

namespace ballpark {
namespace {

constexpr uint64_t small_book_bytes = uint64_t{256} << 10U;
// A group ends at either, which bounds its memory, the work that a crash loses, and another loader's wait.
constexpr uint64_t group_bytes = uint64_t{2} << 20U;
constexpr std::chrono::seconds group_time(5);
// What a book's rows count for, however short its text.
constexpr uint64_t least_book_bytes = 1024;

// For when the reader has given its last token.
void describe(const StoredBook& stored, const BookReader& reader, const BookSketches& sketches,
              BookChange& change, LoadResult& result) {
  const Metadata read = reader.metadata();
  const Metadata metadata = stored.shown_after(read);
  change.origin_row = {text_or_null(stored.record_file), text_or_null(read.title), text_or_null(read.author),
                       text_or_null(read.language)};
  change.book_row = {stored.path,
                     text_or_null(metadata.title),
                     text_or_null(metadata.author),
                     text_or_null(metadata.language),
                     reader.encoding(),
                     stored.content_hash,
                     static_cast<int64_t>(reader.input().size()),
                     text_or_null(stored.read_options.encoding),
                     static_cast<int>(stored.read_options.keep_boilerplate)};
  change.sketch_row = {sketches.token_count(), sketches.distinct_sketch(), sketches.topk_sketch()};
  result.token_count = sketches.token_count();
  append(result.warnings, reader.warnings());
}

}  // namespace

// Standard input has no name to be recognised by, so each of its texts is a book of its own.
std::string stored_path(Input& input) {
  const std::string& location = input.location();
  return location.starts_with('-') ? fmt::format("stdin:{}{}", input.content_hash(), location.substr(1))
                                   : location;
}

BookLoader::BookLoader(Database& database, ReadOptions read_options, TokenOptions token_options,
                       Listener listener)
    : database_(database),
      read_options_(std::move(read_options)),
      token_options_(std::move(token_options)),
      token_description_(token_options_.description()),
      unit_(table_of(token_options_.unit)),
      listener_(std::move(listener)) {
  check_token_options();
}

void BookLoader::check_token_options() {
  const std::optional<std::string> recorded = recorded_token_options(database_, token_options_.unit);
  if (!recorded || recorded == token_description_) return;
  throw DatabaseError(
      fmt::format("the table '{}' was loaded with other token options; use those, or another database\n"
                  "  in the database: {}\n  given now:       {}",
                  unit_.table, *recorded, token_description_));
}

bool BookLoader::load(BookReader& reader, const TokenObserver& observe) {
  Input& input = reader.input();
  const bool is_record = reader.record() != nullptr;
  BookPlan planned = plan(reader);
  // Records often repeat, and a commit for each that does would be slow.
  if (const auto twin = new_paths_.find(input.content_hash()); is_record && twin != new_paths_.end() &&
                                                               planned.outcome == LoadOutcome::loaded &&
                                                               twin->second != stored_path(input)) {
    planned = {LoadOutcome::duplicate, {duplicate_warning(twin->second)}, {}, {}, {}};
  }
  const bool is_large = planned.to_read && reader.text_size(planned.to_read->read_options) > small_book_bytes;
  // The database does not show the books that wait, so a plan that concerns one of them is wrong.
  const auto is_changed = [this](const std::string& key) { return changed_keys_.contains(key); };
  if (!waiting_.empty() && (is_large || std::ranges::any_of(planned.keys, is_changed))) {
    commit();
    return load(reader, observe);
  }

  Waiting book{
      {input.path(), input.content_hash(), planned.outcome, 0, std::move(planned.warnings), is_record},
      std::move(planned.change)};
  if (planned.outcome == LoadOutcome::duplicate && !is_record) {
    duplicate_paths_.emplace(input.content_hash(), stored_path(input));
  }
  if (planned.to_read) {
    const StoredBook& stored = *planned.to_read;
    book.change.book_id = stored.id;
    book.change.replaces_row = planned.outcome == LoadOutcome::replaced;
    reader.start(stored.read_options, token_options_);
    if (is_large) {
      stream(std::move(book), stored, reader, observe);
      return true;
    }
    read_into_memory(book, stored, reader, observe);
    new_paths_.emplace(stored.content_hash, stored.path);
  } else {
    waiting_bytes_ += least_book_bytes;
  }
  if (!book.change.empty()) changed_keys_.insert(planned.keys.begin(), planned.keys.end());
  waiting_.push_back(std::move(book));
  if (waiting_bytes_ >= group_bytes || Clock::now() - begun_ >= group_time) commit();
  return planned.to_read.has_value();
}

BookPlan BookLoader::plan(const BookReader& reader) {
  const RecordOrigin record = reader.record() != nullptr ? *reader.record() : RecordOrigin();
  const StoredBook file{stored_path(reader.input()), reader.input().content_hash(), read_options_,
                        record.file};
  if (!transaction_) {
    transaction_.emplace(database_, Access::write);
    begun_ = Clock::now();
    check_token_options();
    database_.query("SAVEPOINT books");
  }
  try {
    return plan_book(database_, unit_, file, record.metadata, duplicate_paths_);
  } catch (const UnstorableValue&) {
    database_.query("ROLLBACK TO books");
    throw;
  }
}

void BookLoader::read_into_memory(Waiting& book, const StoredBook& stored, BookReader& reader,
                                  const TokenObserver& observe) {
  BookSketches sketches;
  TokenBatch batch(1);
  for (auto tokens = reader.next_tokens(); !tokens.empty(); tokens = reader.next_tokens()) {
    sketches.add(tokens);
    observe(tokens);
    batch.append(tokens);
  }
  describe(stored, reader, sketches, book.change, book.result);
  waiting_bytes_ += std::max<uint64_t>(batch.byte_count(), least_book_bytes);
  book.change.write_tokens = [batch = std::move(batch)](TokenWriter& writer, int64_t book_id) {
    writer.write(book_id, batch);
  };
}

void BookLoader::stream(Waiting book, const StoredBook& stored, BookReader& reader,
                        const TokenObserver& observe) {
  book.change.write_tokens = [&](TokenWriter& writer, int64_t book_id) {
    BookSketches sketches;
    std::atomic<uint64_t> progress = 0;
    TokenFeed feed([&] {
      const std::span<const std::string_view> tokens = reader.next_tokens();
      sketches.add(tokens);
      observe(tokens);
      progress = reader.input().progress();
      return tokens;
    });
    while (const std::optional<TokenBatch> batch = feed.next()) {
      writer.write(book_id, *batch);
      listener_.on_progress(reader.input(), progress);
    }
    describe(stored, reader, sketches, book.change, book.result);
  };
  try {
    write(std::array{&std::as_const(book.change)});
  } catch (...) {
    transaction_.reset();
    throw;
  }
  waiting_.push_back({std::move(book.result), {}});
  commit();
}

void BookLoader::write(std::span<const BookChange* const> changes) {
  if (apply_changes(database_, unit_, changes)) write_setting(database_, unit_.table, token_description_);
}

void BookLoader::commit() {
  if (!transaction_) return;
  std::vector<const BookChange*> changes;
  changes.reserve(waiting_.size());
  for (const Waiting& book : waiting_) changes.push_back(&book.change);
  try {
    write(changes);
  } catch (const UnstorableValue&) {
    database_.query("ROLLBACK TO books");
    write_one_by_one();
  }
  transaction_->commit();
  transaction_.reset();
  changed_keys_.clear();
  new_paths_.clear();
  waiting_bytes_ = 0;
  for (const Waiting& book : std::exchange(waiting_, {})) listener_.on_result(book.result);
}

// Finds out which books of the group the database cannot hold.
void BookLoader::write_one_by_one() {
  for (Waiting& book : waiting_) {
    if (book.change.empty()) continue;
    database_.query("SAVEPOINT book");
    try {
      write(std::array{&std::as_const(book.change)});
    } catch (const UnstorableValue& error) {
      database_.query("ROLLBACK TO book");
      book.result.refusal = error.what();
    }
    database_.query("RELEASE book");
  }
}

}  // namespace ballpark
