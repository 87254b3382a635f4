#include "commands/load_run.hpp"

#include <fmt/core.h>

#include <array>
#include <future>

#include "library/corpus.hpp"
#include "output/joined.hpp"
#include "records/markup_signs.hpp"
#include "records/record_columns.hpp"

namespace ballpark {
namespace {

InputError unstorable(std::string_view cause) {
  return InputError{fmt::format("the database cannot hold it: {}", cause)};
}

}  // namespace

LoadRun::LoadRun(Database& database, const LoadOptions& options, const TokenOptions& tokens,
                 const std::optional<Catalogue>& catalogue)
    : InputRun(options.input),
      database_(database),
      options_(options),
      reading_(options.input.reading),
      catalogue_(catalogue),
      read_ahead_tokenizer_(tokens),
      loader_(database, reading_, tokens, options.keep_duplicates,
              {[this](const LoadResult& result) { take(result); },
               [this](const Input& input, uint64_t bytes) { show_progress(bytes, input); }}) {
  if (!options.input.text_column || options.one_edition)
    editions_.emplace(database, tokens, options.one_edition);
  if (!options.input.text_column) return;
  database_.prepare_for_many_books();
  has_gone_record_files_ = std::ranges::any_of(record_files(database_), is_gone);
}

Table LoadRun::summary() const {
  std::map<LoadOutcome, int64_t> counts = counts_;
  int64_t tokens = token_count_;
  for (const auto& [hash, entry] : entries_) {
    ++counts[entry.outcome];
    tokens += entry.token_count;
  }
  return {"summary",
          "",
          {{"loaded"}, {"replaced"}, {"unchanged"}, {"duplicate"}, {"skipped"}, {"refused"}, {"tokens"}},
          {{counts[LoadOutcome::loaded], counts[LoadOutcome::replaced], counts[LoadOutcome::unchanged],
            counts[LoadOutcome::duplicate], skipped_count(), refused_count(), tokens}}};
}

void LoadRun::read(Input& input) {
  // A pipe may stall, and neither a book nor another loader should wait for it.
  const auto commit_if_piped = [this] {
    if (!plan().total_bytes) commit();
  };
  try {
    load_or_stop(input);
  } catch (const InputError&) {
    commit_if_piped();
    throw;
  }
  commit_if_piped();
}

void LoadRun::load_or_stop(Input& input) {
  try {
    if (options_.input.text_column) return load_records(input, *options_.input.text_column);
    warn_if_records(input);
    BookReader reader(input);
    load(reader);
  } catch (const UnstorableValue& error) {
    throw unstorable(error.what());
  } catch (const DatabaseError& error) {
    stop(error, input.path());
  }
}

void LoadRun::stop(const DatabaseError& error, const std::string& path) const {
  const std::string waiting = loader_.first_waiting();
  throw DatabaseError(
      fmt::format("{}\nStopped at {}. Every book is whole or absent; the same command goes on from there.",
                  error.what(), waiting.empty() ? path : waiting));
}

void LoadRun::load_records(Input& file, const std::string& column) {
  // A pipe is copied first, so that no transaction waits for it.
  file.rewind();
  SettledRecords settled = align_records(file, column);
  const RecordOrigin origin = origin_of_records(file);
  // The books that the file has adopted may have brought kept columns.
  if (!origin.fields.empty()) settled = {};
  RecordRequest request = with_metadata_columns(column, origin.fields);
  request.expected = options_.kept_columns;
  std::array<RecordBatch, 2> batches;
  RecordBatch* filling = &batches.front();
  const std::unique_ptr<RecordFile> records = open_records(
      file, std::move(request),
      [&](const Record& damaged) { filling->damage.emplace_back(damaged.line, damaged.damage); });
  // Each batch starts two threads, and in PostgreSQL four COPYs, which are slow to set up.
  const size_t batch_size = database_.engine() == Engine::postgres ? 4096 : 1024;
  MarkupSigns markup;
  const auto fill = [&](bool reads_books) {
    filling->fill(file, *records, origin, batch_size);
    for (const RecordBatch::Item& record : filling->items) markup.see(record.text, record.line);
    if (reads_books) filling->read_books(reading_, read_ahead_tokenizer_);
  };
  fill(false);
  // Reading ahead is wasted on books that have not changed, and the last batch tells whether they have.
  for (bool was_read = true;;) {
    RecordBatch& batch =
        *std::exchange(filling, filling == &batches.front() ? &batches.back() : &batches.front());
    std::future<void> next;
    if (!batch.is_last) {
      // Loading a large text asks the file how far it has come, so the file must then keep still.
      const std::launch policy =
          batch.has_large_text() ? std::launch::deferred : std::launch::async | std::launch::deferred;
      next = std::async(policy, fill, was_read && !options_.one_edition);
    }
    was_read = load_batch(file, batch, settled);
    if (batch.failure) std::rethrow_exception(batch.failure);
    if (batch.is_last) break;
    next.get();
  }
  warn(file.path(), records->warnings());
  warn(file.path(), markup.warnings());
}

// A column that was once kept is followed from then on, as a title is.
RecordOrigin LoadRun::origin_of_records(Input& file) {
  RecordOrigin origin{options_.keep_duplicates ? stored_path(file) : file.location()};
  for (const std::string& name : options_.kept_columns) origin.fields.try_emplace(name);
  if (file.location().starts_with('-')) return origin;
  for (const std::string& name : kept_columns(database_, origin.file)) origin.fields.try_emplace(name);
  return origin;
}

// Returns true if any of its books had to be read.
bool LoadRun::load_batch(Input& file, RecordBatch& batch, const SettledRecords& settled) {
  for (const auto& [line, cause] : std::exchange(batch.damage, {})) refuse_record(file.path(), line, cause);
  if (batch.items.empty()) return false;
  std::vector<Input*> inputs;
  inputs.reserve(batch.items.size());
  for (RecordBatch::Item& record : batch.items) {
    if (!settled.contains(record.number)) inputs.push_back(&record.input);
  }
  loader_.expect_records(inputs, !batch.items.front().origin.fields.empty());
  bool was_read = false;
  for (RecordBatch::Item& record : batch.items) {
    if (settled.contains(record.number)) {
      ++counts_[LoadOutcome::unchanged];
      continue;
    }
    BookReader reader(record.input, &record.origin);
    try {
      if (editions_) {
        load(reader);
      } else if (loader_.load(reader, {}, record.book ? &*record.book : nullptr)) {
        was_read = true;
      }
    } catch (const UnstorableValue& error) {
      refuse_record(file.path(), record.line, unstorable(error.what()).what());
    } catch (const InputError& error) {
      refuse_record(file.path(), record.line, error.what());
    }
  }
  show_progress(batch.progress, file);
  return was_read;
}

SettledRecords LoadRun::align_records(Input& file, const std::string& column) {
  loader_.commit();
  if (file.location().starts_with('-')) return {};
  if (!has_gone_record_files_ && !RecordAlignment::has_books_of(database_, file.location())) return {};
  const bool finds_settled = !editions_ && origin_of_records(file).fields.empty();
  RecordAlignment alignment(database_, file.location(),
                            {options_.keep_duplicates, has_gone_record_files_,
                             table_of(read_ahead_tokenizer_.options().unit), reading_, finds_settled});
  RecordRequest request = with_metadata_columns(column);
  // A file that lacks a column is refused before any book moves.
  request.expected = options_.kept_columns;
  const std::unique_ptr<RecordFile> records = open_records(
      file, std::move(request), [&](const Record& damaged) { alignment.add(damaged.number, {}); });
  while (const Record* const record = records->next()) {
    alignment.add(record->number, content_hash_of(record->values.front().value_or("")), metadata_of(*record));
  }
  const auto [removed, adopted, settled] = alignment.finish();
  if (removed > 0) {
    warn(file.path(), {{"books that it no longer holds are removed", fmt::format(" ({} in all)", removed)}});
  }
  if (adopted > 0) {
    warn(file.path(), {{"books have followed their records from a file that is gone",
                        fmt::format(" ({} in all)", adopted)}});
  }
  file.rewind();
  return settled;
}

void LoadRun::load(BookReader& reader) {
  Input& input = reader.input();
  if (editions_->can_identify_later(input, reading_)) {
    Survey survey(Survey::Depth::phrases);
    const bool was_read = loader_.load(reader, [&](auto tokens) { survey.add(tokens); });
    editions_->note_loaded(was_read ? survey.edition_of(reader, input.content_hash())
                                    : editions_->identify(reader, reading_.encoding));
    return;
  }
  Edition edition = editions_->identify(reader, reading_.encoding);
  if (editions_->may_have_rival(edition)) {
    loader_.commit();
    if (const auto rival = editions_->rival_of(edition, stored_path(input))) {
      return pass_over(input.path(), *rival);
    }
  }
  loader_.load(reader, {});
  editions_->note_loaded(std::move(edition));
}

void LoadRun::commit() {
  try {
    loader_.commit();
  } catch (const DatabaseError& error) {
    stop(error, "the last book");
  }
}

void LoadRun::take(const LoadResult& result) {
  if (!result.refusal.empty()) return failed(result.path, unstorable(result.refusal));
  if (result.is_record && !options_.one_edition) {
    ++counts_[result.outcome];
    token_count_ += result.token_count;
  } else {
    entries_.emplace(result.content_hash, Entry{result.path, result.outcome, result.token_count});
  }
  warn(result.path, result.warnings);
}

void LoadRun::pass_over(const std::string& path, const Rival& rival) {
  if (rival.outranks_by_its_form) return skip_as_edition(path, rival.path);
  ++counts_[LoadOutcome::duplicate];
  warn(path, {{"left out for a better edition", ", " + rival.path}});
}

void LoadRun::after_last_input() {
  commit();
  if (editions_) settle_editions();
  if (!catalogue_) return;
  const std::string& path = catalogue_->path();
  warn(path, catalogue_->apply(database_, [&](int64_t line, const std::string& cause) {
    refuse_record(path, line, cause);
  }));
}

void LoadRun::settle_editions() {
  const EditionKeeper::Settlement settlement = editions_->settle();
  for (const auto& [hash, path, rival] : settlement.removed) {
    const auto [first, last] = entries_.equal_range(hash);
    if (first == last || first->second.outcome != LoadOutcome::loaded) {
      warn(path, {{"removed from the database for a better edition", ", " + rival.path}});
    }
    for (auto entry = first; entry != last; ++entry) pass_over(entry->second.path, rival);
    entries_.erase(first, last);
  }
  for (const std::vector<std::string>& paths : settlement.groups) {
    warn(paths.front(),
         {{"loaded in several editions, so its words count more than once; --one-edition keeps the best",
           fmt::format(" of these {}: {}", paths.size(), joined(paths))}});
  }
}

}  // namespace ballpark
