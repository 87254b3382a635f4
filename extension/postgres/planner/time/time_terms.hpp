#pragma once

#include "planner/time/range_key.hpp"

// What a served query does with the time columns that its roll-up's keys cut into ranges. It is all that a
// plan needs in order to tell whole groups from split ones when it runs.

namespace ballpark::postgres {

// In the planner's units.
struct SplitPrices {
  double of_a_range = 0;
  double of_all_rows = 0;
  // Only while the query is planned.
  bool lacks_index = false;
};

struct TimeColumn {
  int key_index;
  Node* key;
  // In `key`.
  Var* var;
  // Each use of the column. A group is whole if they all have one value over its range.
  List* expressions = NIL;
  // The source's quals that could rule out a range. They are AND, OR and NOT of such expressions, and of
  // Params that stand for anything else.
  List* conditions = NIL;
  // Where the statistics have its rows. Empty if there are none.
  TimeRange usual_range{1, 0};
  SplitPrices prices = {};
};

struct TimeTerms {
  // Of TimeColumn.
  List* columns = NIL;
  // In the columns' expressions, Param n is the nth of these.
  List* parameters = NIL;
  // Whether a row of an outer query sets both bounds. Only while the query is planned.
  bool has_range_of_outer_row = false;

  // Of the column of the source in `columns`, or -1.
  int index_of(int attnum) const;

  // A copy of the expression, which time_use_of() knows, in which Params take the place of its parameters.
  Node* parameterize(Node* expr);

  // The columns, with each parameter replaced by what `value_of` gives for its index: a Const, or null if it
  // is not known.
  List* bind(Callback<Node*(int)> value_of) const;

  // For a plan's custom_private. The parameters belong in its custom_exprs.
  List* columns_to_list() const;
  static TimeTerms from(List* columns, List* parameters);
};

// Stands for a value that is not known.
Node* make_unknown_value(Oid type);

}  // namespace ballpark::postgres
