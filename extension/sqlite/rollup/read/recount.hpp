#pragma once

#include "rollup/schema/group_sql.hpp"

namespace ballpark::sqlite {

// Counts changed groups again from the source, in as few passes as its indexes allow. Where an index finds a
// whole group, each is counted as it is asked for. Otherwise one pass counts all that lost a row and that the
// same part of the index holds, or with no index the same table, and their results wait here.
class Recounter {
 public:
  // If few groups will be asked for and there is no index, the first pass takes one value of the first key.
  Recounter(sqlite3* db, const Rollup& rollup, bool expects_few_groups);

  // The group's partial aggregates. `identity` is the first of its rowids in the queue, and then its keys.
  const OwnedValues& partials_of(const OwnedValues& identity);

 private:
  std::string select_group(const std::vector<size_t>& keys) const;
  std::string search_for(const std::vector<size_t>& keys) const;
  std::vector<size_t> keys_in_common(const OwnedValues& identity, std::string_view is_taken) const;
  void count_together(const OwnedValues& identity);

  sqlite3* db_;
  const Rollup& rollup_;
  bool expects_few_groups_;
  std::vector<size_t> all_keys_;
  std::vector<size_t> indexed_keys_;
  std::optional<PreparedQuery> one_group_;
  bool counts_together_;
  int passes_ = 0;
  std::map<int64_t, OwnedValues> counted_together_;  // by each group's first rowid in the queue
  int64_t last_counted_alone_ = 0;
  OwnedValues counted_alone_;
};

}  // namespace ballpark::sqlite
