#include <algorithm>
#include <numeric>

#include "rollup/read/merger.hpp"

namespace ballpark::sqlite {
namespace {

// Each scan reads the queue too, so after this many narrow ones the next takes all the remaining groups.
constexpr int most_narrow_passes = 3;

// `pattern` is what follows each key's expression.
std::string all_keys_are(const Definition& definition, const std::vector<size_t>& keys,
                         std::string_view pattern) {
  const std::string condition = std::string(" AND {expression} ").append(pattern);
  return std::string(1, '1').append(join(
      keys, [&](size_t key) { return for_key(definition, key, condition); }, ""));
}

}  // namespace

Recounter::Recounter(sqlite3* db, const Rollup& rollup, bool expects_few_groups)
    : db_(db),
      rollup_(rollup),
      expects_few_groups_(expects_few_groups),
      all_keys_(rollup.definition.has_keys ? rollup.definition.keys.size() : 0) {
  std::iota(all_keys_.begin(), all_keys_.end(), 0);
  const std::string search = search_for(all_keys_);
  for (const size_t key : all_keys_) {
    std::vector<size_t> others = all_keys_;
    std::erase(others, key);
    if (search_for(others) != search) indexed_keys_.push_back(key);
  }
  counts_together_ = indexed_keys_ != all_keys_;
}

// What the planner would look up in an index, such as (tenant=? AND day=?). Only speed depends on its
// wording.
std::string Recounter::search_for(const std::vector<size_t>& keys) const {
  const std::string select =
      rollup_sql(rollup_, "SELECT {partial_calls} FROM {source} WHERE ({condition}) AND {keys_match}",
                 {{"keys_match", all_keys_are(rollup_.definition, keys, "IS ?{number}")}});
  std::string search;
  for (const Row& step : run(db_, "EXPLAIN QUERY PLAN " + select)) {
    const std::string& detail = step.back();
    if (detail.starts_with("SEARCH") && detail.ends_with(')'))
      search += detail.substr(detail.rfind(" (") + 1);
  }
  return search;
}

// The keys whose values all the groups of a pass share with `identity`. To compare a row with those is much
// quicker than to look it up among the groups.
std::vector<size_t> Recounter::keys_in_common(const OwnedValues& identity,
                                              std::string_view is_in_pass) const {
  const Definition& definition = rollup_.definition;
  PreparedQuery query(
      db_, rollup_sql(rollup_,
                      "SELECT {all_agree} FROM {queue} WHERE {change} < 0 AND ({condition}) AND {is_in_pass}",
                      {{"all_agree", each_key(definition, "min({expression} IS ?{number}) IS NOT 0")},
                       {"is_in_pass", is_in_pass}}));
  for (const size_t key : all_keys_) query.bind(key + 1, identity[key + 1].get());
  const OwnedValues all_agree = query.only_row();
  std::vector<size_t> keys = all_keys_;
  std::erase_if(keys, [&](size_t key) { return sqlite3_value_int(all_agree[key].get()) == 0; });
  return keys;
}

// A narrow pass takes the groups whose indexed keys are those of `identity`, and a wide one all that IN can
// find. A join would find NULL too, but in SQLite 3.40 its Bloom filter loses the rows of an index on an
// expression.
void Recounter::count_together(const OwnedValues& identity) {
  const Definition& definition = rollup_.definition;
  const auto is_null_key = [&](size_t key) { return is_null(identity[key + 1].get()); };
  const bool is_narrow = ++passes_ <= most_narrow_passes || std::ranges::any_of(indexed_keys_, is_null_key);
  const bool takes_first_key = passes_ == 1 && expects_few_groups_ && indexed_keys_.empty();
  const std::string is_in_pass =
      all_keys_are(definition, takes_first_key ? std::vector<size_t>{0} : indexed_keys_,
                   is_narrow ? "IS ?{number}" : "IS NOT NULL");
  const std::vector<size_t> common_keys = keys_in_common(identity, is_in_pass);
  const std::string is_wanted =
      fill("{has_common_keys} AND {is_indexed} AND {may_be_marked}",
           {{"has_common_keys", all_keys_are(definition, common_keys, "IS ?{number}")},
            {"is_indexed",
             is_narrow ? "1"
                       : all_keys_are(definition, indexed_keys_, "IN (SELECT {alias} FROM ballpark_marked)")},
            {"may_be_marked", may_be_among(definition, "ballpark_marked")}});
  // The last GROUP BY pairs each marked group with its count, under the keys' own collations.
  PreparedQuery query(
      db_, rollup_sql(rollup_, R"(
      WITH ballpark_marked AS (
        SELECT {aliased_keys}, min({queue_rowid}) AS ballpark_first FROM {queue} WHERE ({condition}) AND {is_in_pass}
        GROUP BY {key_numbers} HAVING min({change}) < 0)
      SELECT {found_partials}, max(ballpark_first)
      FROM (SELECT *, NULL AS ballpark_first FROM ({counted})
            UNION ALL SELECT {key_aliases}, {no_partials}, ballpark_first FROM ballpark_marked)
      GROUP BY {collated_aliases} HAVING count(ballpark_first) > 0)",
                      {{"is_in_pass", is_in_pass},
                       {"found_partials", each_partial(definition, "max({alias})")},
                       {"counted", count_groups(definition, source_rows(rollup_), is_wanted)},

                       {"collated_aliases", each_key(definition, "{alias} COLLATE {collation}")}}));
  for (const size_t key : common_keys) query.bind(key + 1, identity[key + 1].get());
  for (OwnedValues row = query.next_row(); !row.empty(); row = query.next_row()) {
    const int64_t first_rowid = sqlite3_value_int64(row.back().get());
    counted_together_[first_rowid] = std::move(row);
  }
}

const OwnedValues& Recounter::partials_of(const OwnedValues& identity) {
  const int64_t first_rowid = sqlite3_value_int64(identity[0].get());
  if (counts_together_ && !counted_together_.contains(first_rowid)) {
    // A row that a sketch refuses must fail its own group alone.
    counts_together_ = !catch_sql_error([&] { count_together(identity); });
  }
  if (const auto found = counted_together_.find(first_rowid); found != counted_together_.end())
    return found->second;
  if (counted_alone_.empty() || last_counted_alone_ != first_rowid) {
    if (!one_group_) one_group_.emplace(db_, count_one_group(rollup_));
    for (const size_t key : all_keys_) one_group_->bind(key + 1, identity[key + 1].get());
    counted_alone_ = one_group_->only_row();
    last_counted_alone_ = first_rowid;
  }
  return counted_alone_;
}

}  // namespace ballpark::sqlite
