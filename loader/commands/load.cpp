#include "commands/load.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commands/load_run.hpp"
#include "library/removal.hpp"
#include "library/rollup_refresh.hpp"
#include "library/schema.hpp"
#include "output/console.hpp"

namespace ballpark {
namespace {

// Otherwise such a book, loaded again, would have its tokens twice.
void finish_deletions(Database& database) {
  Transaction transaction(database, Access::write);
  const size_t count = remove_leftovers(database);
  transaction.commit();
  if (count == 0) return;
  write_message(
      fmt::format("removed the tokens of books that were deleted from 'books' alone ({} in all); "
                  "'ballpark remove' takes a book out whole",
                  count));
}

std::optional<Catalogue> catalogue_of(const LoadOptions& options) {
  if (!options.metadata_path) return std::nullopt;
  try {
    return Catalogue(*options.metadata_path);
  } catch (const InputError& error) {
    throw std::runtime_error(fmt::format("--metadata {}: {}", *options.metadata_path, error.what()));
  }
}

// All rows of a table share their options, so one that release 1.0 began keeps its reading of the list.
TokenOptions with_stop_list(TokenOptions tokens, const StopList& list, Database& database) {
  tokens.stopwords = list.all_tokens;
  if (list.all_tokens != list.words &&
      recorded_token_options(database, tokens.unit) == tokens.description()) {
    write_message(
        "--stopwords: every token of the file is left out, comments too, as for the books already here");
  } else {
    tokens.stopwords = list.words;
  }
  return tokens;
}

}  // namespace

ExitStatus run_load(const LoadOptions& options) {
  if (std::ranges::any_of(options.input.paths, looks_like_uri)) {
    throw UsageError("a PATH is a file, a folder or -, not a URI; name a database with --db");
  }
  const StopList stop_list = stop_list_of(options.input);
  const std::optional<Catalogue> catalogue = catalogue_of(options);
  const std::unique_ptr<Database> database = open_database(options.database, Access::write);
  ensure_schema(*database, {.fields = !options.kept_columns.empty() || (catalogue && catalogue->has_fields()),
                            .duplicates = options.keep_duplicates});
  finish_deletions(*database);

  WalkOptions walk{.metadata_file = options.metadata_path.value_or("")};
  if (database->engine() == Engine::sqlite) {
    for (const char* const suffix : {"", "-journal", "-wal", "-shm"}) {
      walk.files_in_use.push_back(options.database + suffix);
    }
  }
  LoadRun run(*database, options, with_stop_list(options.input.tokens, stop_list, *database), catalogue);
  run.walk(walk);
  write_output(render(run.summary(), options.format));
  refresh_rollups(*database);
  if (options.database == in_memory) write_message("the database was in memory, so nothing is kept");
  return run.finish("load");
}

}  // namespace ballpark
