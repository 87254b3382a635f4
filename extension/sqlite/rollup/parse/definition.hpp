#pragma once

#include "rollup/parse/expressions.hpp"
#include "sql/rollup/outputs.hpp"

// What a roll-up counts. Its expressions spell each column in double quotes and with no table, so they can
// be read against the source or against the queue.

namespace ballpark::sqlite {

// The arguments of rollup_create: either a query, or the select lists `keys` and `sketches`.
struct DefinitionText {
  std::string source = {};  // the table's name when the roll-up was defined
  std::string query = {};
  std::string keys = {};
  std::string sketches = {};
};

struct GroupKey {
  Column column;  // of `stored`
  std::string expression;
};

// A column of `stored` that holds a partial aggregate.
struct StoredPartial {
  std::string column;
  std::string call;
  size_t output;  // the position of the output that it serves
};

// The order of an output's partials. Only sum and avg have a count, and only avg counts inexact values.
enum PartialRole : size_t { value_partial, count_partial, inexact_partial };

struct RollupOutput {
  const OutputRule* rule;
  std::string call;              // as the query has it
  std::vector<size_t> partials;  // their positions, by PartialRole
  std::string answer_parameter = {};
  std::string collation = "BINARY";  // of its argument, for min and max
  std::string magnitudes_call = {};  // for sum and avg: the sum of the absolute values
};

struct ViewColumn {
  std::string name;
  bool is_key;
  size_t position;  // among the keys or among the outputs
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
Definition read_definition(sqlite3* db, const DefinitionText& text, const Columns& columns);

// A roll-up's query, taken apart. The texts point into it, and one that is absent is empty.
struct Clauses {
  std::string_view select_list;
  QualifiedName table;
  std::string alias;  // the table's own name if it has none
  std::string_view where;
  std::string_view group_by;
};

// Refuses what is not one SELECT of one table, with the reason.
Clauses clauses_of(std::string_view query);

// Adds the call to the definition, and returns its position among the outputs. `name` is its column's.
// Refuses anything but one call of an aggregate that a roll-up can keep, with an optional FILTER.
size_t add_output(sqlite3* db, const ImmutabilityCheck& immutability, const Columns& columns,
                  const std::string& call, const std::string& name, Definition& definition);

}  // namespace ballpark::sqlite
