#pragma once

#include "rollup/schema/about.hpp"

// A roll-up as the schema has it now. No view names the source, or a migration that rebuilds it would fail.
// So the source is the table that has the insert trigger, or else the one of the name that it last had.

namespace ballpark::sqlite {

struct SourceTable {
  Table table;
  SourceNames names;
};

struct Rollup {
  About about;
  Definition definition;
  std::optional<SourceTable> source;  // nothing if there is no such table; it may lack a column

  bool has_outlived_source() const { return !source && !about.kind().can_count_source; }
};

// The row of sqlite_schema for the insert trigger: its tbl_name and its sql.
std::optional<Row> find_insert_trigger(sqlite3* db, const About& about);

Rollup open_rollup(sqlite3* db, const About& about);
// For a caller that knows what the source and its columns are called now.
Rollup open_rollup(sqlite3* db, const About& about, const SourceNames& names);
// A roll-up that is yet to be made, on a table whose columns have the names that its definition uses.
Rollup define_rollup(sqlite3* db, About about, Table source);
// The same roll-up, with the types that its columns have in the source now, unless it has outlived that.
Rollup with_current_types(sqlite3* db, const Rollup& rollup);

// Why the source cannot be counted, and what to do about it; or nothing.
std::optional<std::string> problem_with_source(const Rollup& rollup);
// The source. Fails if there is such a problem.
const SourceTable& require_source(const Rollup& rollup);

}  // namespace ballpark::sqlite
