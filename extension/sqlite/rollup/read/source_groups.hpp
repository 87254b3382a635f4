#pragma once

#include "rollup/read/read_plan.hpp"

namespace ballpark::sqlite {

// The groups that are not kept, for a read that counts the source. Where an index can list them, each is
// counted only if it passes the reader's filter. Otherwise all are counted at once.
class SourceGroups {
 public:
  SourceGroups(sqlite3* db, const Rollup& rollup, Breadth breadth);

  size_t size() const { return groups_.size(); }
  // A group has its keys, and then its partial aggregates.
  sqlite3_value* value(size_t group, size_t place);

 private:
  void leave_out_kept_groups();
  // `query` is from count_one_group().
  OwnedValues count(PreparedQuery& query, const OwnedValues& group);

  sqlite3* db_;
  // With partials that give the same answers for less work but cannot be merged.
  Rollup rollup_;
  std::vector<OwnedValues> groups_;
  std::optional<PreparedQuery> one_group_;
};

// The keys of all of the source's groups, found by one search of an index for each. Nothing if no index
// starts with the keys, or if the groups are so small that the searches take more steps of SQLite's virtual
// machine than `most_steps_a_row` for each row of the source.
std::optional<std::vector<OwnedValues>> walk_index_of_keys(sqlite3* db, const Rollup& rollup,
                                                           double most_steps_a_row);

}  // namespace ballpark::sqlite
