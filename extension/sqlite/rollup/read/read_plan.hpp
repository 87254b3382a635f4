#pragma once

#include "rollup/database/table.hpp"
#include "rollup/read/queue.hpp"

// Whether a read is quicker from the stored groups and the queue, or from the source. That depends on the
// reader's filter, which a view cannot see. So the view first tries the filter on the keys of a few rows, and
// reports those that pass. Either way gives the same rows, so only speed depends on any of this.

namespace ballpark::sqlite {

// How many of the groups a read asks for.
enum class Selectivity { unknown, few, many };

class ReadPlan {
 public:
  ReadPlan(sqlite3* db, const Rollup& rollup, LiveRows& live_rows, bool is_ready)
      : db_(db), rollup_(rollup), live_rows_(live_rows), is_ready_(is_ready) {}

  // The keys of rows that are in the source now; none if the filter would make no difference.
  const std::vector<OwnedValues>& sample();
  void note_that_filter_passed() { ++passed_; }

  // For a roll-up that is ready.
  bool is_source_quicker();
  Selectivity selectivity() const;

 private:
  // The share of the source's rows that the filter passes, if it has been tried.
  std::optional<double> share_passing() const;
  // False if the queue is the quicker way whatever the filter.
  bool is_queue_long();
  bool is_source_quicker_for(double share, double removals);
  double cost_of_source_row() const;
  const TableSize& source_size();
  std::vector<OwnedValues> draw_sample();

  sqlite3* db_;
  const Rollup& rollup_;
  LiveRows& live_rows_;
  bool is_ready_;
  std::optional<bool> is_queue_long_;
  double queued_rows_ = 0;
  std::optional<TableSize> source_size_;
  std::optional<std::vector<OwnedValues>> sample_;
  size_t passed_ = 0;
};

// The groups that are not kept, for a read that counts the source. Where an index can list them, each is
// counted only if it passes the reader's filter. Otherwise all are counted at once.
class SourceGroups {
 public:
  SourceGroups(sqlite3* db, const Rollup& rollup, Selectivity selectivity);

  size_t size() const { return groups_.size(); }
  // A group has its keys, and then its partial aggregates.
  sqlite3_value* value(size_t group, size_t position);

 private:
  void leave_out_kept_groups();
  // `query` is from count_one_group().
  OwnedValues count(PreparedQuery& query, const OwnedValues& group);

  sqlite3* db_;
  // A copy whose partial aggregates give the same answers for less work, but cannot be merged.
  Rollup rollup_;
  std::vector<OwnedValues> groups_;
  std::optional<PreparedQuery> one_group_;
};

}  // namespace ballpark::sqlite
