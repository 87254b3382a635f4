#pragma once

#include <map>

#include "commands/input_run.hpp"
#include "commands/load.hpp"
#include "library/book_loader.hpp"
#include "library/edition_keeper.hpp"

namespace ballpark {

// Loads what the walk finds, and keeps the tally.
class LoadRun final : public InputRun {
 public:
  LoadRun(Database& database, const LoadOptions& options, const TokenOptions& tokens);

  Table summary() const;

 private:
  struct Entry {
    std::string path;
    LoadOutcome outcome;
    int64_t token_count;
  };

  void read(Input& input) override;
  void load_or_stop(Input& input);
  void load(Input& input);
  void after_last_input() override;
  void commit();
  void take(const LoadResult& result);
  [[noreturn]] void stop(const DatabaseError& error, const std::string& path) const;
  void pass_over(const std::string& path, const Rival& rival);

  const ReadOptions& reading_;
  BookLoader loader_;
  EditionKeeper editions_;
  std::multimap<std::string, Entry> entries_;  // by content hash
  int64_t lesser_editions_ = 0;
};

}  // namespace ballpark
