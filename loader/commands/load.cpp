#include "commands/load.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "commands/input_run.hpp"
#include "database/book_loader.hpp"
#include "output/console.hpp"

namespace ballpark {
namespace {

// Loads what the walk finds, and keeps the tally.
class LoadRun final : public InputRun {
 public:
  LoadRun(Database& database, const LoadOptions& options)
      : InputRun(options.paths), loader_(database, options.reading, options.tokens) {}

  Table summary() {
    return {
        "summary",
        "",
        {{"loaded"}, {"replaced"}, {"unchanged"}, {"duplicate"}, {"skipped"}, {"refused"}, {"tokens"}},
        {{outcomes_[LoadOutcome::loaded], outcomes_[LoadOutcome::replaced], outcomes_[LoadOutcome::unchanged],
          outcomes_[LoadOutcome::duplicate], skipped_count(), refused_count(), tokens_}}};
  }

 private:
  void read(Input& input) override {
    try {
      const LoadResult result = loader_.load(input, [&](uint64_t bytes) { show_progress(bytes, input); });
      ++outcomes_[result.outcome];
      tokens_ += result.token_count;
      warn(input, result.warnings);
    } catch (const UnstorableValue& error) {
      throw InputError(fmt::format("the database cannot hold it: {}", error.what()));
    } catch (const DatabaseError& error) {
      throw DatabaseError(fmt::format(
          "{}\nStopped at {}. Every book is whole or absent; the same command goes on from there.",
          error.what(), input.path()));
    }
  }

  BookLoader loader_;
  std::map<LoadOutcome, int64_t> outcomes_;
  int64_t tokens_ = 0;
};

}  // namespace

ExitStatus run_load(const LoadOptions& options) {
  if (std::ranges::any_of(options.paths, looks_like_uri)) {
    throw UsageError("a PATH is a file, a folder or -, not a URI; name a database with --db");
  }
  const std::unique_ptr<Database> database = open_database(options.database, Access::write);
  WalkOptions walk;
  if (database->engine() == Engine::sqlite) {
    for (const char* const suffix : {"", "-journal", "-wal", "-shm"}) {
      walk.files_in_use.push_back(options.database + suffix);
    }
  }
  LoadRun run(*database, options);
  run.walk(walk);
  write_output(render(run.summary(), options.format));
  return run.finish("load");
}

}  // namespace ballpark
