#pragma once

#include <map>

#include "commands/input_run.hpp"
#include "commands/load.hpp"
#include "commands/record_batch.hpp"
#include "library/book_loader.hpp"
#include "library/catalogue.hpp"
#include "library/edition_keeper.hpp"
#include "library/record_alignment.hpp"

namespace ballpark {

// Loads what the walk finds, and keeps the tally.
class LoadRun final : public InputRun {
 public:
  LoadRun(Database& database, const LoadOptions& options, const TokenOptions& tokens,
          const std::optional<Catalogue>& catalogue);

  Table summary() const;

 private:
  struct Entry {
    std::string path;
    LoadOutcome outcome;
    int64_t token_count;
  };

  void read(Input& input) override;
  void load_or_stop(Input& input);
  void load(BookReader& reader);
  void load_records(Input& file, const std::string& column);
  RecordOrigin origin_of_records(Input& file);
  bool load_batch(Input& file, RecordBatch& batch, const SettledRecords& settled);
  SettledRecords align_records(Input& file, const std::string& column);
  void settle_editions();
  void after_last_input() override;
  void commit();
  void take(const LoadResult& result);
  [[noreturn]] void stop(const DatabaseError& error, const std::string& path) const;
  void pass_over(const std::string& path, const Rival& rival);

  Database& database_;
  const LoadOptions& options_;
  const ReadOptions& reading_;
  const std::optional<Catalogue>& catalogue_;
  Tokenizer read_ahead_tokenizer_;
  BookLoader loader_;
  // Telling editions apart takes kilobytes of memory for each book, so records go without unless it is asked
  // for.
  std::optional<EditionKeeper> editions_;
  std::multimap<std::string, Entry> entries_;  // by content hash
  // Of the books that have no entry: lesser editions, and records, which may be millions.
  std::map<LoadOutcome, int64_t> counts_;
  int64_t token_count_ = 0;
  bool has_gone_record_files_ = false;
};

}  // namespace ballpark
