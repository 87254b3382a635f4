#include <algorithm>

#include "rollup/read/read_plan.hpp"

namespace ballpark::sqlite {
namespace {

// Lists the keys of all of the source's groups, with one search of an index for each. It gives nothing if no
// index starts with the keys, or if the groups are so small that the searches take more steps of SQLite's
// virtual machine than `most_steps_a_row` for each row of the source.
class IndexWalk {
 public:
  IndexWalk(sqlite3* db, const Rollup& rollup, double most_steps_a_row)
      : db_(db),
        rollup_(rollup),
        size_(db, require_source(rollup).table),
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
    steps_ += query.take_vm_steps();
    return found;
  }

  // The walk finds a group's last row, but GROUP BY shows the keys of its first: 'ann' for 'ANN', or 1 for
  // 1.0.
  OwnedValues with_keys_of_first_row(OwnedValues row) {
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
    for (OwnedValues row = find(level.greatest, given, depth); !row.empty();) {
      if (!is_within_budget()) return false;
      OwnedValues next;
      if (!is_null(row[level.key].get())) {
        next = find(level.next_below, row, depth + 1);
        if (next.empty()) next = find(level.null, row, depth);
      }
      if (depth + 1 == levels_.size()) {
        groups_.push_back(with_keys_of_first_row(std::move(row)));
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

// Nothing will be merged, so a sum or an average is computed directly, and given a count of 1.
Rollup with_answers_as_partials(Rollup rollup) {
  Definition& definition = rollup.definition;
  for (const RollupOutput& output : definition.outputs) {
    if (!output.rule->counts_values()) continue;
    for (const size_t partial : output.partials) definition.partials[partial].call = "1";
    definition.partials[output.partials[value_partial]].call = output.call;
  }
  return rollup;
}

// A walk of the index is wasted on a read of most groups, and may be on one whose filter is unknown.
std::optional<std::vector<OwnedValues>> listed_groups(sqlite3* db, const Rollup& rollup,
                                                      Selectivity selectivity) {
  if (selectivity == Selectivity::many || !rollup.definition.has_keys) return {};
  return IndexWalk(db, rollup, selectivity == Selectivity::few ? 0.5 : 0.125).run_all();
}

}  // namespace

SourceGroups::SourceGroups(sqlite3* db, const Rollup& rollup, Selectivity selectivity)
    : db_(db), rollup_(with_answers_as_partials(rollup)) {
  if (auto listed = listed_groups(db, rollup_, selectivity)) {
    groups_ = std::move(*listed);
  } else {
    PreparedQuery query(db, count_groups(rollup_.definition, source_rows(rollup_)));
    for (OwnedValues row = query.next_row(); !row.empty(); row = query.next_row())
      groups_.push_back(std::move(row));
  }
  if (has_kept_groups(db, rollup_)) leave_out_kept_groups();
}

void SourceGroups::leave_out_kept_groups() {
  const Definition& definition = rollup_.definition;
  PreparedQuery kept(db_, rollup_sql(rollup_, "SELECT 1 FROM {stored} WHERE ballpark_kept AND {has_keys}",
                                     {{"has_keys", each_key(definition, "{column} IS ?{number}", " AND ")}}));
  std::erase_if(groups_, [&](const OwnedValues& group) {
    for (size_t key = 0; key < definition.keys.size(); ++key) kept.bind(key + 1, group[key].get());
    return !kept.only_row().empty();
  });
}

OwnedValues SourceGroups::count(PreparedQuery& query, const OwnedValues& group) {
  for (size_t key = 0; key < rollup_.definition.keys.size(); ++key) query.bind(key + 1, group[key].get());
  try {
    OwnedValues partials = query.only_row();
    check_group_remains(rollup_, partials);
    return partials;
  } catch (SqlFailure& failure) {
    if (failure.is_sql_error()) name_group_in(failure, db_, rollup_, group);
    throw;
  }
}

sqlite3_value* SourceGroups::value(size_t group, size_t position) {
  const Definition& definition = rollup_.definition;
  if (group >= groups_.size() || position >= definition.keys.size() + definition.partials.size()) {
    fail(Fault::bad_parameter, "there is no such value");
  }
  OwnedValues& values = groups_[group];
  if (position >= values.size()) {
    if (!one_group_) one_group_.emplace(db_, count_one_group(rollup_));
    // A row that one aggregate refuses must not fail the others, as it does not when it is merged.
    catch_sql_error([&] { std::ranges::move(count(*one_group_, values), std::back_inserter(values)); });
    values.resize(definition.keys.size() + definition.partials.size());
  }
  if (!values[position]) {
    Rollup narrowed = rollup_;
    narrowed.definition.partials = {definition.partials[0],
                                    definition.partials[position - definition.keys.size()]};
    PreparedQuery one_partial(db_, count_one_group(narrowed));
    values[position] = std::move(count(one_partial, values)[1]);
  }
  return values[position].get();
}

}  // namespace ballpark::sqlite
