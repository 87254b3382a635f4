#include "commands/load.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "database/book_loader.hpp"
#include "input/walk.hpp"
#include "output/console.hpp"
#include "output/progress.hpp"

namespace ballpark {
namespace {

// Loads what the walk finds, reports on each file that needs it, and keeps the tally.
class LoadRun final : public InputVisitor {
 public:
  LoadRun(Database& database, const LoadOptions& options)
      : loader_(database, options.reading, options.tokens),
        progress_(total_input_bytes(options.paths).value_or(0)) {}

  void text(Input& input) override {
    const auto show_progress = [&](uint64_t bytes) { progress_.update(bytes, input.path()); };
    try {
      const LoadResult result = loader_.load(input, show_progress);
      ++outcomes_[result.outcome];
      tokens_ += result.token_count;
      for (const std::string& warning : result.warnings)
        write_message(fmt::format("{}: {}", input.path(), warning));
    } catch (const UnstorableValue& error) {
      refused(input.path(), fmt::format("the database cannot hold it: {}", error.what()));
    } catch (const DatabaseError& error) {
      throw DatabaseError(fmt::format(
          "{}\nStopped at {}. Every book is whole or absent; the same command goes on from there.",
          error.what(), input.path()));
    }
    show_progress(input.progress());
  }

  void skipped(const std::string& path, const std::string& reason) override {
    ++skipped_;
    write_message(fmt::format("{}: skipped: {}", path, reason));
  }

  void refused(const std::string& path, const std::string& reason) override {
    ++refused_;
    write_message(fmt::format("{}: refused: {}", path, reason));
  }

  ExitStatus finish(Format format) {
    const bool found_nothing = outcomes_.empty() && refused_ == 0;
    const Table summary{
        "summary",
        "",
        {{"loaded"}, {"replaced"}, {"unchanged"}, {"duplicate"}, {"skipped"}, {"refused"}, {"tokens"}},
        {{outcomes_[LoadOutcome::loaded], outcomes_[LoadOutcome::replaced], outcomes_[LoadOutcome::unchanged],
          outcomes_[LoadOutcome::duplicate], skipped_, refused_, tokens_}}};
    write_status_line("");
    write_output(render(summary, format));
    if (found_nothing) write_message("found no text to load");
    return found_nothing || refused_ != 0 ? ExitStatus::failed : ExitStatus::done;
  }

 private:
  BookLoader loader_;
  ProgressBar progress_;
  std::map<LoadOutcome, int64_t> outcomes_;
  int64_t skipped_ = 0;
  int64_t refused_ = 0;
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
  walk_inputs(options.paths, run, walk);
  return run.finish(options.format);
}

}  // namespace ballpark
