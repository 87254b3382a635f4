#include <algorithm>
#include <limits>

#include "rollup/read/merger.hpp"
#include "rollup/read/read.hpp"
#include "sql/rollup/agreement.hpp"

namespace ballpark::sqlite {
namespace {

using Values = std::span<const OwnedValue>;

// SQLite has NULL for NaN, which is the sum of infinities of both signs.
double real_or_nan(sqlite3_value* value) {
  return is_null(value) ? std::numeric_limits<double>::quiet_NaN() : sqlite3_value_double(value);
}

// Adds a partial to each sum and average: the sum of the absolute values, which bounds its rounding error.
Rollup with_magnitudes(Rollup rollup) {
  Definition& definition = rollup.definition;
  for (size_t position = 0; position < definition.outputs.size(); ++position) {
    RollupOutput& output = definition.outputs[position];
    if (output.magnitudes_call.empty()) continue;
    output.partials.push_back(definition.partials.size());
    definition.partials.push_back({.column = "", .call = output.magnitudes_call, .output = position});
  }
  return rollup;
}

// One statement lines up each group's stored row, queued rows and count of the source. SQLite's sorter spills
// them to a temporary file, so only one group is in memory at a time.
class RollupCheck {
 public:
  RollupCheck(Host& host, sqlite3* db, const Rollup& rollup, PartialsFrom from)
      : host_(host),
        db_(db),
        rollup_(rollup),
        from_(from),
        counted_(with_magnitudes(rollup)),
        merger_(db, rollup) {}

  int64_t run_all() {
    int64_t wrong = 0;
    if (!catch_sql_error([&] { wrong = compare_groups(Counting::together); })) return wrong;
    return compare_groups(Counting::one_by_one);
  }

 private:
  // If the groups are counted together, one row that an aggregate refuses fails the whole statement.
  enum class Counting { together, one_by_one };
  // The columns of the statement. The keys follow, then the partials that are read, and those counted.
  enum Field {
    stored_rows,
    is_kept,
    stored_rowid_field,
    queued_rowids,
    least_change,
    source_rowids,
    first_key
  };

  std::string read_side() const {
    const Definition& definition = rollup_.definition;
    const std::string_view pattern = from_ == PartialsFrom::view_columns ? R"(
        SELECT 1, NULL, NULL, NULL, NULL, NULL, {view_keys}, {partial_columns}, {not_counted} FROM {view})"
                                                                         : R"(
        SELECT 1, ballpark_kept, {stored_rowid}, NULL, NULL, NULL, {key_columns}, {partial_columns}, {not_counted}
        FROM {stored}
        UNION ALL
        SELECT NULL, NULL, NULL, '[' || group_concat({queue_rowid}) || ']', min({change}), NULL, {key_expressions},
          {no_partials}, {not_counted} FROM {queue} WHERE {condition} GROUP BY {key_positions})";
    return rollup_sql(rollup_, pattern,
                      {{"view_keys", each_key(definition, definition.has_keys ? "{column}" : "0")},
                       {"key_positions", key_positions()},

                       {"not_counted", each_partial(counted_.definition, "NULL")}});
  }

  std::string key_positions() const {
    return join_numbered(rollup_.definition.keys.size(),
                         [](size_t key) { return std::to_string(first_key + key + 1); });
  }

  // For Counting::one_by_one, each group lists its rowids, so that counting it needs no scan of the source.
  std::string source_side(Counting counting) const {
    const Definition& definition = counted_.definition;
    const bool lists_rowids = counting == Counting::one_by_one && rollup_.source->table.has_rowid;
    Definition listed = definition;
    if (counting == Counting::one_by_one) {
      for (StoredPartial& partial : std::span(listed.partials).subspan(1)) partial.call = "NULL";
    }
    listed.partials.push_back({.column = "",
                               .call = lists_rowids ? "'[' || group_concat(ballpark_row) || ']'" : "NULL",
                               .output = 0});
    return fill(R"(SELECT NULL AS ballpark_is_stored, NULL AS ballpark_kept, NULL AS ballpark_rowid,
                     NULL AS ballpark_queued, NULL AS ballpark_least_change, {rowids} AS ballpark_source_rowids,
                     {aliases}, {not_read}, {partials} FROM ({groups}))",
                {{"rowids", for_partial(listed, definition.partials.size(), "{alias}")},
                 {"aliases", each_key(definition, "{alias}")},
                 {"not_read", each_partial(rollup_.definition, "NULL AS ballpark_read_{number}")},
                 {"partials", each_partial(definition, "{alias}")},
                 {"groups", count_groups(listed, source_rows(rollup_, "", lists_rowids))}});
  }

  std::string statement(Counting counting) const {
    const Definition& definition = rollup_.definition;
    return fill(
        R"(SELECT count(ballpark_is_stored), max(ballpark_kept), max(ballpark_rowid), max(ballpark_queued),
                     max(ballpark_least_change), max(ballpark_source_rowids), {keys}, {read}, {counted}
                   FROM ({source_side} UNION ALL {read_side}) GROUP BY {key_positions})",
        {{"keys", each_key(definition, "{alias} COLLATE {collation}")},
         {"read", each_partial(definition, "max(ballpark_read_{number})")},
         {"counted", each_partial(counted_.definition, "max({alias})")},
         {"source_side", source_side(counting)},
         {"read_side", read_side()},
         {"key_positions", key_positions()}});
  }

  int64_t compare_groups(Counting counting) {
    int64_t wrong = 0;
    PreparedQuery groups(db_, statement(counting));
    for (OwnedValues row = groups.next_row(); !row.empty(); row = groups.next_row()) {
      if (!is_right(row, counting)) ++wrong;
    }
    return wrong;
  }

  // Empty if an aggregate refuses one of its rows.
  OwnedValues count_alone(const OwnedValues& row) {
    const Definition& definition = counted_.definition;
    const bool has_rowids = !is_null(row[source_rowids].get());
    if (!one_group_) {
      one_group_.emplace(db_, has_rowids ? fill("SELECT {partials} FROM {source} WHERE ballpark_row IN "
                                                "(SELECT value FROM temp.json_each(?))",
                                                {{"partials", each_partial(definition, "{call}")},
                                                 {"source", source_rows(rollup_, "", true)}})
                                         : count_one_group(counted_));
    }
    if (has_rowids) {
      one_group_->bind(1, row[source_rowids].get());
    } else if (definition.has_keys) {
      for (size_t key = 0; key < definition.keys.size(); ++key)
        one_group_->bind(key + 1, row[first_key + key].get());
    }
    OwnedValues counted;
    catch_sql_error([&] { counted = one_group_->only_row(); });
    return counted;
  }

  bool is_right(const OwnedValues& row, Counting counting) {
    const Definition& definition = rollup_.definition;
    if (sqlite3_value_int(row[stored_rows].get()) > 1) return false;
    if (sqlite3_value_int(row[is_kept].get()) != 0) return true;
    const Values stored = Values(row).subspan(first_key + definition.keys.size(), definition.partials.size());
    Values counted = Values(row).last(counted_.definition.partials.size());
    const bool is_in_source = !is_null(counted[0].get());
    const bool is_queued = !is_null(row[queued_rowids].get());
    if (!is_queued && is_in_source != (sqlite3_value_int(row[stored_rows].get()) == 1)) return false;

    // An output that merges to nothing is counted from the source by each read, and so is right.
    std::vector<OwnedValues> merged;
    const ChangedGroup group{.stored_rowid = row[stored_rowid_field].get(),
                             .queued_rowids = row[queued_rowids].get(),
                             .least_change = row[least_change].get()};
    const bool read_raises = is_queued && catch_sql_error([&] {
                               for (size_t output = 0; output < definition.outputs.size(); ++output) {
                                 merged.push_back(merger_.merge(group, output));
                                 if (output == 0 && !is_in_source) return;
                               }
                             });
    if (!is_in_source)
      return !read_raises && (merged[0].empty() || sqlite3_value_int64(merged[0][0].get()) <= 0);

    OwnedValues counted_alone;
    if (counting == Counting::one_by_one) {
      counted_alone = count_alone(row);
      if (counted_alone.empty()) return read_raises || std::ranges::any_of(merged, &OwnedValues::empty);
      counted = counted_alone;
    }
    if (read_raises) return false;
    for (size_t output = 0; output < definition.outputs.size(); ++output) {
      const Values read = is_queued ? merged[output] : stored.subspan(definition.outputs[output].partials[0]);
      if (!read.empty() && !output_agrees(counted_.definition.outputs[output], read, counted)) return false;
    }
    return true;
  }

  // `read` has the output's own partials, by PartialRole, and `counted` has all of the group's.
  bool output_agrees(const RollupOutput& output, Values read, Values counted) {
    sqlite3_value* const read_value = read[value_partial].get();
    sqlite3_value* const counted_value = counted[output.partials[value_partial]].get();
    if (output.rule->counts_values()) {
      const int64_t count = sqlite3_value_int64(counted[output.partials[count_partial]].get());
      if (sqlite3_value_int64(read[count_partial].get()) != count) return false;
      if (count == 0) return true;
      if (sqlite3_value_type(counted_value) != SQLITE_INTEGER) {
        return (is_null(read_value) || sqlite3_value_type(read_value) == SQLITE_FLOAT) &&
               float_sums_agree(real_or_nan(read_value), real_or_nan(counted_value),
                                sqlite3_value_double(counted[output.partials.back()].get()), count,
                                std::numeric_limits<double>::epsilon());
      }
    }
    if (output.rule->is_sketch() && sqlite3_value_type(counted_value) == SQLITE_BLOB) {
      return sqlite3_value_type(read_value) == SQLITE_BLOB &&
             sketches_agree(host_, *read_sketch(read_value), *read_sketch(counted_value));
    }
    return are_equal(read_value, counted_value, output.collation);
  }

  bool are_equal(sqlite3_value* first, sqlite3_value* second, const std::string& collation) {
    auto found = comparisons_.find(collation);
    if (found == comparisons_.end()) {
      found =
          comparisons_.try_emplace(collation, db_, "SELECT ?1 IS ?2 COLLATE " + quoted_name(collation)).first;
    }
    found->second.bind(1, first);
    found->second.bind(2, second);
    return sqlite3_value_int(found->second.only_row()[0].get()) == 1;
  }

  Host& host_;
  sqlite3* db_;
  const Rollup& rollup_;
  PartialsFrom from_;
  Rollup counted_;
  GroupMerger merger_;
  std::optional<PreparedQuery> one_group_;
  std::map<std::string, PreparedQuery> comparisons_;  // by collation
};

}  // namespace

int64_t count_wrong_groups(Host& host, sqlite3* db, const Rollup& rollup, PartialsFrom from) {
  return RollupCheck(host, db, rollup, from).run_all();
}

}  // namespace ballpark::sqlite
