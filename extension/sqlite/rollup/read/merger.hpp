#pragma once

#include "rollup/schema/group_sql.hpp"

// Working out the partial aggregates of groups that have rows in the queue.

namespace ballpark::sqlite {

// Counts changed groups again from the source, in as few passes as its indexes allow. Where an index finds a
// whole group, each is counted as it is asked for. Otherwise one scan, of a range of the index or of the
// table, counts every group in it that lost a row, and the results are cached.
class Recounter {
 public:
  // If few groups will be asked for and there is no index, the first pass takes one value of the first key.
  Recounter(sqlite3* db, const Rollup& rollup, bool expects_few_groups);

  // The group's partial aggregates. `identity` holds its first rowid in the queue, and then its keys.
  const OwnedValues& partials_of(const OwnedValues& identity);

 private:
  std::string search_for(const std::vector<size_t>& keys) const;
  std::vector<size_t> keys_in_common(const OwnedValues& identity, std::string_view is_in_pass) const;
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

// A group that has rows in the queue, as changed_groups() gives it.
struct ChangedGroup {
  sqlite3_value* stored_rowid;  // NULL for a new group
  sqlite3_value* queued_rowids;
  sqlite3_value* least_change;  // NULL for a kept group
};

// A ChangedGroup that owns its values.
class QueuedGroup {
 public:
  // A SELECT of the rows from which these are made. `among` is as changed_groups() takes it.
  static std::string select(const Rollup& rollup, std::string_view among);
  explicit QueuedGroup(OwnedValues row) : row_(std::move(row)) {}

  ChangedGroup changes() const {
    return {.stored_rowid = row_[0].get(), .queued_rowids = row_[1].get(), .least_change = row_[2].get()};
  }
  // A lower bound on its rows, which is exact unless it is kept or REPLACE may have deleted a row.
  int64_t min_row_count() const { return sqlite3_value_int64(row_[3].get()); }

 private:
  OwnedValues row_;
};

// Brings changed groups up to date, for a read and for a refresh alike. It works out only the outputs that
// are asked for, so a read of counts sketches nothing and recounts nothing.
class GroupMerger {
 public:
  GroupMerger(sqlite3* db, const Rollup& rollup) : db_(db), rollup_(rollup) {}

  void expect_few_groups() { expects_few_groups_ = true; }

  // Valid until the next call. A row that an aggregate refuses is an error that names the group.
  // `from_source` is for a source that has been written to since the group's changes were listed: nothing is
  // then merged.
  sqlite3_value* partial_of(const ChangedGroup& group, size_t partial, bool from_source = false);
  // Whether all of its rows have gone, and it is not kept.
  bool is_gone(const QueuedGroup& group);
  // The output's partials by PartialRole, without the source; none if they must be counted from it.
  OwnedValues merge(const ChangedGroup& group, size_t output);

 private:
  // What is known of the group that was last asked for.
  struct CurrentGroup {
    std::string queued_rowids;
    std::map<size_t, OwnedValues> merged = {};  // by output; empty for one that must be recounted
    OwnedValues identity = {};                  // as Recounter takes it
  };

  std::string queued_rows() const;
  std::string merge_statement(const RollupOutput& output) const;
  const OwnedValues& identity_of(const ChangedGroup& group);
  const OwnedValues& recount(const ChangedGroup& group);

  sqlite3* db_;
  const Rollup& rollup_;
  std::map<size_t, PreparedQuery> merge_queries_;  // by output
  std::optional<PreparedQuery> identity_query_;
  std::optional<Recounter> recounter_;
  bool expects_few_groups_ = false;
  CurrentGroup current_;
};

}  // namespace ballpark::sqlite
