#pragma once

#include <string>
#include <string_view>

#include "sql/rollup/sql_text.hpp"

// A roll-up's tables, views and triggers are named after it, each with a suffix. These are the ones that both
// engines have.

namespace ballpark::rollup {

using Part = std::string_view;

namespace parts {
inline constexpr Part view = "";
inline constexpr Part stored = "_ballpark_stored";    // one row for each group, as of its last refresh
inline constexpr Part pending = "_ballpark_pending";  // what was written since
inline constexpr Part marks = "_ballpark_marks";      // groups that must be counted again
inline constexpr Part about = "_ballpark_about";      // the layout, and the arguments of rollup_create
inline constexpr Part source = "_ballpark_source";    // a view of the source, which follows its renames
inline constexpr Part on_insert = "_ballpark_insert";
inline constexpr Part on_update = "_ballpark_update";
inline constexpr Part on_delete = "_ballpark_delete";
}  // namespace parts

// What PostgreSQL's 63 bytes leave beside the longest suffix.
inline constexpr size_t longest_name = 63 - std::string_view("_ballpark_truncate").size();

// The one key of a roll-up whose definition has none. The view hides it.
inline constexpr std::string_view whole_table_key = "ballpark_all";

// The column of `stored` that counts a group's rows. The view of a roll-up made from select lists shows it.
constexpr const char* row_count_column(bool is_from_query) {
  return is_from_query ? "ballpark_rows" : "row_count";
}

// Quoted, and with its schema unless that is empty.
inline std::string name_of(std::string_view schema, std::string_view name, Part part = parts::view) {
  return (schema.empty() ? "" : quoted_name(schema) + '.') + quoted_name(std::string(name).append(part));
}

}  // namespace ballpark::rollup
