#pragma once

#include <span>

#include "rollup/schema/rollup.hpp"

// The pieces of SQL from which reads and refreshes are made. In a subquery the keys are called ballpark_key_0
// and so on, and the partial aggregates ballpark_partial_0, so that they hide none of the source's columns.

namespace ballpark::sqlite {

// The kinds of row in the queue. The lower a group's least kind, its "least change", the more is recounted.
namespace change {
inline constexpr int maybe_replaced = -3;  // REPLACE may have deleted this row: every output is recounted
inline constexpr int removed = -2;         // deleted, or before any other update
inline constexpr int old_addends = -1;     // before an update of columns that only counts and sums read
inline constexpr int inserted = 1;         // the only change that a kept group takes
inline constexpr int updated = 2;          // after any other update
inline constexpr int new_addends = 3;      // after the update of old_addends
}  // namespace change

// The first column of the queue. The source's columns follow.
inline constexpr std::string_view change_column = "ballpark_change";
// Conditions on a row of the queue: that it may take a row from its group, and that it adds one. An index
// holds the former, so that a read knows at once when there are none.
inline constexpr std::string_view is_removal = "ballpark_change < -1";
inline constexpr std::string_view is_addition = "ballpark_change BETWEEN 1 AND 2";

// As fill(), with the placeholders that most statements need already defined: {stored}, {queue}, {condition},
// {key_expressions} and the others that group_sql.cpp lists first.
std::string rollup_sql(const Rollup& rollup, std::string_view pattern,
                       std::initializer_list<Placeholder> values = {});

// Fills {expression}, {alias}, {column} (of `stored`), {collation} and {number} (from 1) for each key.
std::string each_key(const Definition& definition, std::string_view pattern,
                     std::string_view separator = ", ");
std::string for_key(const Definition& definition, size_t position, std::string_view pattern);
// Fills {call}, {alias}, {column} and {number} (from 1) for each partial aggregate.
std::string each_partial(const Definition& definition, std::string_view pattern);
std::string for_partial(const Definition& definition, size_t position, std::string_view pattern);

std::string_view stored_rowid(const Definition& definition);
std::string_view queue_rowid(const Definition& definition);

// A condition that a row of `stored`, called ballpark_stored, has the keys of a subquery's row.
std::string is_stored_group_of(const Definition& definition, std::string_view subquery);
// A condition that holds for a row's keys if they are among a subquery's. It may hold for some others too.
std::string may_be_among(const Definition& definition, std::string_view subquery);

// A subquery of the source, with the column names that the definition uses. `ending` follows its FROM clause,
// in which the table's alias is ballpark_source. Its column ballpark_row is the rowid if that is asked for.
std::string source_rows(const Rollup& rollup, std::string_view ending = {}, bool with_rowid = false);
// A SELECT of the keys and partial aggregates of the groups, from the rows that pass both conditions.
std::string count_groups(const Definition& definition, std::string_view from,
                         std::string_view condition = "1");
// A SELECT of the partial aggregates of one group, whose keys are the parameters.
std::string count_one_group(const Rollup& rollup);
// Fails unless a group that a read has listed still has rows, now that it has been counted.
void check_group_remains(const Rollup& rollup, const OwnedValues& partials);
// Appends the group's keys to the message. `keys` may have other values after them.
void name_group_in(SqlFailure& failure, sqlite3* db, const Rollup& rollup, std::span<const OwnedValue> keys);
// Whether the keys of every queued row can be worked out. With malformed JSON, say, they cannot.
bool can_evaluate_queued_keys(sqlite3* db, const Rollup& rollup);
bool has_kept_groups(sqlite3* db, const Rollup& rollup);

// A FROM clause with a row for each group that has rows in the queue which pass `among`. ballpark_changed has
// its keys, a JSON array ballpark_queued of their rowids, ballpark_least_change, and ballpark_least_gain, the
// fewest rows that the group can have gained; ballpark_stored has its stored row or NULLs.
std::string changed_groups(const Rollup& rollup, std::string_view among = "1");
// Over that clause: the least change, or NULL if the group is kept.
inline constexpr std::string_view least_change_unless_kept =
    "CASE WHEN ballpark_stored.ballpark_kept THEN NULL ELSE ballpark_least_change END";

// Over that clause: ballpark_kept, for a WHERE. A condition on `stored` alone could make SQLite build a Bloom
// filter, which reads every group, and up to 3.41 loses keys that are equal only under RTRIM.
inline constexpr std::string_view kept_of_changed_group =
    "CASE WHEN ballpark_queued IS NOT NULL THEN ballpark_kept END";

}  // namespace ballpark::sqlite
