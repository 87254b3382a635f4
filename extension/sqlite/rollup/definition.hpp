#pragma once

#include "about.hpp"
#include "sql/rollup/outputs.hpp"

// What a roll-up counts. Its expressions spell each column in double quotes and with no table, so they can
// be read against the source or against the queue.

namespace ballpark::sqlite {

struct GroupKey {
  Column column;  // of `stored`
  std::string expression;
};

// A column of `stored` that holds a partial aggregate.
struct StoredPartial {
  std::string column;
  std::string call;
  size_t output;  // the place of the output that it serves
};

// The order of an output's partials. Only sum and avg have a count, and only avg counts inexact values.
enum PartialRole : size_t { value_partial, count_partial, inexact_partial };

struct RollupOutput {
  const rollup::OutputRule* rule;
  std::string call;              // as the query has it
  std::vector<size_t> partials;  // their places, by PartialRole
  std::string answer_parameter = {};
  std::string collation = "BINARY";  // of its argument, for min and max
  std::string magnitudes_call = {};  // for sum and avg: the sum of the absolute values
};

struct ViewColumn {
  std::string name;
  bool is_key;
  size_t place;  // among the keys or among the outputs
};

struct Definition {
  Columns columns;             // those of the source that it reads
  std::vector<GroupKey> keys;  // never none: see whole_table_key
  std::string condition = "1";
  // The first of each is count(*), whether or not the view shows it.
  std::vector<RollupOutput> outputs;
  std::vector<StoredPartial> partials;
  std::vector<ViewColumn> view_columns;
  bool has_keys = true;
  bool has_row_when_empty = false;
};

// Checks the query or the select lists against the columns that they may read, and refuses with the reason.
Definition read_definition(sqlite3* db, const About& about, const Columns& columns);

}  // namespace ballpark::sqlite
