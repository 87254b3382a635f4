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

}  // namespace ballpark::sqlite
