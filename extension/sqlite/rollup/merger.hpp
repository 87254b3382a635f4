#pragma once

#include "recount.hpp"

namespace ballpark::sqlite {

// A group that has rows in the queue, as changed_groups() gives it.
struct ChangedGroup {
  sqlite3_value* stored_rowid;  // NULL for a new group
  sqlite3_value* queued_rowids;
  sqlite3_value* least_change;  // NULL for a kept group
};

// Brings changed groups up to date, for a read and for a refresh alike. It works out only the outputs that
// are asked for, so a read of counts sketches nothing and recounts nothing.
class GroupMerger {
 public:
  GroupMerger(sqlite3* db, const Rollup& rollup);

  // Good until the next call. A row that an aggregate refuses is an error that names the group.
  sqlite3_value* partial_of(const ChangedGroup& group, size_t partial);

 private:
  // What is known of the group that was last asked for.
  struct CurrentGroup {
    std::string queued_rowids;
    std::map<size_t, OwnedValues> merged = {};  // by output; empty for one that must be recounted
    OwnedValues identity = {};                  // as Recounter takes it
  };

  std::string queued_rows() const;
  std::string merge_statement(const RollupOutput& output) const;
  OwnedValues merge(const ChangedGroup& group, size_t output);
  const OwnedValues& identity_of(const ChangedGroup& group);
  std::string describe(const ChangedGroup& group);

  sqlite3* db_;
  const Rollup& rollup_;
  std::map<size_t, PreparedQuery> merge_queries_;  // by output
  std::optional<PreparedQuery> identity_query_;
  std::optional<Recounter> recounter_;
  CurrentGroup current_;
};

}  // namespace ballpark::sqlite
