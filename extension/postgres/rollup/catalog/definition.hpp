#pragma once

#include "rollup/catalog/rollup.hpp"
#include "server/trees.hpp"

// What a roll-up counts, as expression trees over its source. Reading one may fold its constants, and so run
// its author's functions: do that with the author's rights.

namespace ballpark::postgres {

struct GroupKey {
  const char* name;
  Node* expression;
};

// An aggregate that can be worked out for any share of a group's rows, and then merged.
struct PartialAggregate {
  const char* name;
  Node* call;
  rollup::Merge merge;
  // Whether a row can be taken out again by adding its negative.
  bool can_subtract;
  // A sum of `numeric` shows as many decimals as its longest value. So it is followed by two more partials:
  // the count of its values, and the fewest decimals that any has had.
  bool is_numeric_sum = false;
  // Whether it can raise an error for several rows though it takes each alone, as a sum that overflows does.
  bool can_fail_to_merge = false;
};

// A column of the view.
struct ViewColumn {
  const char* name;
  Node* expression;  // as the user wrote it
  // Null for a key.
  const rollup::OutputRule* rule;
  // The index of its key, or of its first partial.
  int index;
  Node* answer_parameter;
};

struct Definition {
  Oid source;
  // Never empty: with no GROUP BY there is one constant key.
  std::span<GroupKey> keys;
  // The first is count(*).
  std::span<PartialAggregate> partials;
  std::span<ViewColumn> columns;
  List* quals;
  // With no GROUP BY, a query has one row even if the table has none.
  bool has_row_when_empty;

  int key_count() const { return static_cast<int>(keys.size()); }
  int partial_count() const { return static_cast<int>(partials.size()); }
  const GroupKey& key(int index) const { return keys[static_cast<size_t>(index)]; }
  const PartialAggregate& partial(int index) const { return partials[static_cast<size_t>(index)]; }

  List* key_expressions() const;
  // The source's columns that it reads.
  Bitmapset* columns_used() const;
  // Those of them whose change cannot be followed by subtracting.
  Bitmapset* columns_that_force_a_recount() const;
  bool can_subtract_rows() const;
};

// Refuses what is no GROUP BY of keys and outputs, as an error of `function`. The columns are those of
// `relid`, if it is given: the query's table or a shard of it.
Definition read_definition(const char* function, Query* query, bool is_from_query, Oid relid = InvalidOid);
Definition read_definition(const Rollup& rollup);

}  // namespace ballpark::postgres
