#include "rollup/groups/counting.hpp"

namespace ballpark::postgres {

Select counting_select(const RowLayout& layout, NeededPartials needed, Node* leaf) {
  const Definition& definition = layout.definition();
  Select select{.conditions = list_copy(definition.conditions), .group_by = definition.key_expressions()};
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

void renumber_columns(Select& select, Callback<int(AttrNumber)> new_number) {
  for (List** const expressions : {&select.columns, &select.conditions, &select.group_by}) {
    *expressions = node_as<List>(replace_nodes(node_as(*expressions), [&](Node* node) -> Node* {
      if (!IsA(node, Var)) return nullptr;
      const Var& column = *node_as<Var>(node);
      return column_reference(new_number(column.varattno), column.vartype, column.vartypmod,
                              column.varcollid);
    }));
  }
}

AttrNumber column_in_partition(Oid table, Oid source, AttrNumber column) {
  if (table == source || column < 0) return column;
  const char* const name = get_attname(source, column, false);
  const AttrNumber number = get_attnum(table, name);
  if (number <= 0 || get_atttype(table, number) != get_atttype(source, column)) {
    elog(ERROR, "the partition %s lacks the column %s", get_rel_name(table), name);
  }
  return number;
}

}  // namespace ballpark::postgres
