#include "rollup/read/source_groups.hpp"

#include <algorithm>

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// A sum or an average stands as itself over a count of 1.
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
std::optional<std::vector<OwnedValues>> listed_groups(sqlite3* db, const Rollup& rollup, Breadth breadth) {
  if (breadth == Breadth::many) return {};
  return walk_index_of_keys(db, rollup, breadth == Breadth::few ? 0.5 : 0.125);
}

}  // namespace

SourceGroups::SourceGroups(sqlite3* db, const Rollup& rollup, Breadth breadth)
    : db_(db), rollup_(with_answers_as_partials(rollup)) {
  if (auto listed = listed_groups(db, rollup_, breadth)) {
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
    if (failure.is_mistake()) name_group_in(failure, db_, rollup_, group);
    throw;
  }
}

sqlite3_value* SourceGroups::value(size_t group, size_t place) {
  const Definition& definition = rollup_.definition;
  if (group >= groups_.size() || place >= definition.keys.size() + definition.partials.size()) {
    fail(Fault::bad_parameter, "there is no such value");
  }
  OwnedValues& values = groups_[group];
  if (place >= values.size()) {
    if (!one_group_) one_group_.emplace(db_, count_one_group(rollup_));
    // A row that one aggregate refuses must not fail the others, as it does not when it is merged.
    mistake_of([&] { std::ranges::move(count(*one_group_, values), std::back_inserter(values)); });
    values.resize(definition.keys.size() + definition.partials.size());
  }
  if (!values[place]) {
    Rollup narrowed = rollup_;
    narrowed.definition.partials = {definition.partials[0],
                                    definition.partials[place - definition.keys.size()]};
    PreparedQuery one_partial(db_, count_one_group(narrowed));
    values[place] = std::move(count(one_partial, values)[1]);
  }
  return values[place].get();
}

}  // namespace ballpark::sqlite
