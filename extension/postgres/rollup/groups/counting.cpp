#include "rollup/groups/counting.hpp"

#include "server/subtransaction.hpp"

namespace ballpark::postgres {

Select counting_select(const RowLayout& layout, NeededPartials needed, Node* leaf) {
  const Definition& definition = layout.definition();
  Select select{.quals = list_copy(definition.quals), .group_by = definition.key_expressions()};
  select.columns = layout.blank_columns(select.group_by);
  for (int index = 0; index < definition.partial_count(); ++index) {
    if (!needed.has(index)) continue;
    lfirst(list_nth_cell(select.columns, layout.partial_column(index))) = definition.partial(index).call;
  }
  if (leaf != nullptr) {
    ArrayExpr* const leaves = makeNode(ArrayExpr);
    leaves->array_typeid = OIDARRAYOID;
    leaves->element_typeid = OIDOID;
    leaves->elements = lappend(NIL, leaf);
    lfirst(list_nth_cell(select.columns, layout.leaves_column())) = leaves;
    if (!IsA(leaf, Const)) select.group_by = lappend(select.group_by, leaf);
  }
  return select;
}

List* over_source_columns(const Definition& definition, List* key_filter) {
  return node_as<List>(mutate_tree(node_as(key_filter), [&](Node* node) {
    return IsA(node, Var) ? copy_of(definition.key(node_as<Var>(node)->varattno - 1).expression) : nullptr;
  }));
}

bool can_fail_to_merge(const Definition& definition, NeededPartials needed) {
  for (int index = 0; index < definition.partial_count(); ++index) {
    if (needed.has(index) && definition.partial(index).can_fail_to_merge) return true;
  }
  return false;
}

// The subtransaction writes nothing, so it takes no transaction id.
bool try_counting(const RowLayout& layout, Callback<void(RowCallback)> count, RowCallback take) {
  // Made outside the subtransaction, so that its temporary files outlast that.
  Tuplestorestate* const groups = begin_row_store();
  const bool is_counted = try_on_data([&] {
    count([&](Row group) { tuplestore_putvalues(groups, layout.columns(), group.values, group.nulls); });
  });
  if (is_counted) for_each_stored_row(groups, layout.columns(), take);
  tuplestore_end(groups);
  return is_counted;
}

void renumber_columns(Select& select, Callback<int(AttrNumber)> new_number) {
  for (List** const expressions : {&select.columns, &select.quals, &select.group_by}) {
    *expressions = node_as<List>(mutate_tree(node_as(*expressions), [&](Node* node) -> Node* {
      if (!IsA(node, Var)) return nullptr;
      const Var& var = *node_as<Var>(node);
      return make_var(new_number(var.varattno), var.vartype, var.vartypmod, var.varcollid);
    }));
  }
}

}  // namespace ballpark::postgres
