#pragma once

#include "rollup/read/recount.hpp"

namespace ballpark::sqlite {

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
  // It has exactly these, unless it is kept or REPLACE may have deleted a row.
  int64_t fewest_rows() const { return sqlite3_value_int64(row_[3].get()); }

 private:
  OwnedValues row_;
};

// Brings changed groups up to date, for a read and for a refresh alike. It works out only the outputs that
// are asked for, so a read of counts sketches nothing and recounts nothing.
class GroupMerger {
 public:
  GroupMerger(sqlite3* db, const Rollup& rollup);

  void expect_few_groups() { expects_few_groups_ = true; }

  // Good until the next call. A row that an aggregate refuses is an error that names the group.
  sqlite3_value* partial_of(const ChangedGroup& group, size_t partial);
  // The same, all from the source, which has been written to since the group's changes were listed.
  sqlite3_value* partial_after_write(const ChangedGroup& group, size_t partial);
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
  void turn_to(const ChangedGroup& group);
  const OwnedValues& identity_of(const ChangedGroup& group);
  std::span<const OwnedValue> keys_of(const ChangedGroup& group) {
    return std::span(identity_of(group)).subspan(1);
  }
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
