#include "commands/load_run.hpp"

#include <fmt/format.h>

namespace ballpark {
namespace {

InputError unstorable(std::string_view cause) {
  return InputError{fmt::format("the database cannot hold it: {}", cause)};
}

}  // namespace

LoadRun::LoadRun(Database& database, const LoadOptions& options, const TokenOptions& tokens)
    : InputRun(options.input),
      reading_(options.input.reading),
      loader_(database, reading_, tokens,
              {[this](const LoadResult& result) { take(result); },
               [this](const Input& input, uint64_t bytes) { show_progress(bytes, input); }}),
      editions_(database, tokens, options.one_edition) {}

Table LoadRun::summary() const {
  std::map<LoadOutcome, int64_t> counts{{LoadOutcome::duplicate, lesser_editions_}};
  int64_t tokens = 0;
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
    load(input);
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

void LoadRun::load(Input& input) {
  BookReader reader(input);
  if (editions_.can_identify_later(input, reading_)) {
    Survey survey(Survey::Depth::phrases);
    const bool was_read = loader_.load(reader, [&](auto tokens) { survey.add(tokens); });
    editions_.note_loaded(was_read ? survey.edition_of(reader, input.content_hash())
                                   : editions_.identify(reader, reading_.encoding));
    return;
  }
  Edition edition = editions_.identify(reader, reading_.encoding);
  if (editions_.may_have_rival(edition)) {
    loader_.commit();
    if (const auto rival = editions_.rival_of(edition, stored_path(input))) {
      return pass_over(input.path(), *rival);
    }
  }
  loader_.load(reader, [](auto /*tokens*/) {});
  editions_.note_loaded(std::move(edition));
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
  entries_.emplace(result.content_hash, Entry{result.path, result.outcome, result.token_count});
  warn(result.path, result.warnings);
}

void LoadRun::pass_over(const std::string& path, const Rival& rival) {
  if (rival.outranks_by_its_form) return skip_as_edition(path, rival.path);
  ++lesser_editions_;
  warn(path, {{"left out for a better edition", ", " + rival.path}});
}

void LoadRun::after_last_input() {
  commit();
  const EditionKeeper::Settlement settlement = editions_.settle();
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
           fmt::format(" of these {}: {}", paths.size(), fmt::join(paths, ", "))}});
  }
}

}  // namespace ballpark
