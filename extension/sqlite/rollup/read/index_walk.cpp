#include <algorithm>

#include "rollup/database/table.hpp"
#include "rollup/read/source_groups.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

class IndexWalk {
 public:
  IndexWalk(sqlite3* db, const Rollup& rollup, double most_steps_a_row)
      : db_(db),
        rollup_(rollup),
        size_(db, countable_source(rollup).table),
        most_steps_a_row_(most_steps_a_row) {}

  std::optional<std::vector<OwnedValues>> run_all() {
    while (levels_.size() < rollup_.definition.keys.size()) {
      if (!add_level()) return {};
    }
    if (!walk(0)) return {};
    std::ranges::reverse(groups_);
    return std::move(groups_);
  }

 private:
  // The searches for the values of one key, among the rows that have given values of the keys before it.
  // Each gives all the keys of a row. They go downwards, as `<` passes over NULL but `>` cannot start from
  // it.
  struct Level {
    size_t key;
    PreparedQuery greatest;
    PreparedQuery next_below;
    PreparedQuery null;
  };

  std::string search(size_t key, std::string_view ending) const {
    const Definition& definition = rollup_.definition;
    const auto is_given = [&](const Level& level) {
      return for_key(definition, level.key, " AND {expression} IS ?{number}");
    };
    return rollup_sql(rollup_,
                      "SELECT {key_expressions} FROM {source} WHERE ({condition}){given} {ending} LIMIT 1",
                      {{"given", join(levels_, is_given, "")}, {"ending", for_key(definition, key, ending)}});
  }

  // Only speed depends on the plan's wording.
  bool is_one_search(const std::string& select) const {
    const std::vector<Row> plan = run(db_, "EXPLAIN QUERY PLAN " + select);
    return plan.size() == 1 && plan[0].back().starts_with("SEARCH") &&
           std::ranges::count(plan[0].back(), '?') > std::ssize(levels_);
  }

  // Finds the key that comes next in the index.
  bool add_level() {
    for (size_t key = 0; key < rollup_.definition.keys.size(); ++key) {
      if (std::ranges::find(levels_, key, &Level::key) != levels_.end()) continue;
      const std::string next_below = search(key, "AND {expression} < ?{number} ORDER BY {number} DESC");
      if (!is_one_search(next_below)) continue;
      levels_.push_back({.key = key,
                         .greatest = {db_, search(key, "ORDER BY {number} DESC")},
                         .next_below = {db_, next_below},
                         .null = {db_, search(key, "AND {expression} IS NULL")}});
      return true;
    }
    return false;
  }

  OwnedValues find(PreparedQuery& query, const OwnedValues& row, size_t given_levels) {
    for (size_t level = 0; level < given_levels; ++level) {
      query.bind(levels_[level].key + 1, row[levels_[level].key].get());
    }
    OwnedValues found = query.only_row();
    steps_ += query.take_steps();
    return found;
  }

  // The walk meets a group's last row, but the query shows the keys of its first: 'ann' for 'ANN', or 1
  // for 1.0.
  OwnedValues as_first_spelled(OwnedValues row) {
    const auto has_other_spellings = [&](const Level& level) {
      const ColumnType& column = rollup_.definition.keys[level.key].column.type;
      const int type = sqlite3_value_type(row[level.key].get());
      if (type == SQLITE_TEXT) return lower_case(column.collation) != "binary";
      return (type == SQLITE_INTEGER || type == SQLITE_FLOAT) && column.affinity == "BLOB";
    };
    if (std::ranges::none_of(levels_, has_other_spellings)) return row;
    if (!first_of_group_) first_of_group_.emplace(db_, search(0, ""));
    return find(*first_of_group_, row, levels_.size());
  }

  bool is_within_budget() {
    if (steps_ < next_check_) return true;
    next_check_ = 2 * steps_;
    return size_.exceeds(static_cast<double>(steps_) / most_steps_a_row_);
  }

  // Lists the groups that share their first `depth` keys with `given`. False if it gave up.
  bool walk(size_t depth, const OwnedValues& given = {}) {
    Level& level = levels_[depth];
    const auto is_null = [&](const OwnedValues& row) {
      return sqlite3_value_type(row[level.key].get()) == SQLITE_NULL;
    };
    for (OwnedValues row = find(level.greatest, given, depth); !row.empty();) {
      if (!is_within_budget()) return false;
      OwnedValues next;
      if (!is_null(row)) {
        next = find(level.next_below, row, depth + 1);
        if (next.empty()) next = find(level.null, row, depth);
      }
      if (depth + 1 == levels_.size()) {
        groups_.push_back(as_first_spelled(std::move(row)));
      } else if (!walk(depth + 1, row)) {
        return false;
      }
      row = std::move(next);
    }
    return true;
  }

  sqlite3* db_;
  const Rollup& rollup_;
  TableSize size_;
  double most_steps_a_row_;
  std::vector<Level> levels_;
  std::optional<PreparedQuery> first_of_group_;
  std::vector<OwnedValues> groups_;
  int64_t steps_ = 0;
  int64_t next_check_ = 1000;
};

}  // namespace

std::optional<std::vector<OwnedValues>> walk_index_of_keys(sqlite3* db, const Rollup& rollup,
                                                           double most_steps_a_row) {
  if (!rollup.definition.has_keys) return {};
  return IndexWalk(db, rollup, most_steps_a_row).run_all();
}

}  // namespace ballpark::sqlite
