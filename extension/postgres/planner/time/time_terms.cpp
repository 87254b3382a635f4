#include "planner/time/time_terms.hpp"

namespace ballpark::postgres {

int TimeTerms::index_of(int attnum) const {
  for (int index = 0; index < list_length(columns); ++index) {
    if (static_cast<TimeColumn*>(list_nth(columns, index))->var->varattno == attnum) return index;
  }
  return -1;
}

Node* TimeTerms::parameterize(Node* expr) {
  return mutate_tree(expr, [&](Node* node) -> Node* {
    if (IsA(node, List) || IsA(node, Const) || IsA(node, RelabelType) || known_call(node) ||
        contain_var_clause(node))
      return nullptr;
    int index = 0;
    while (index < list_length(parameters) && !equal(node, list_nth(parameters, index))) ++index;
    if (index == list_length(parameters)) parameters = lappend(parameters, copy_of(node));
    return make_param(index + 1, exprType(node));
  });
}

List* TimeTerms::bind(Callback<Node*(int)> value_of) const {
  const std::span<Node*> values = new_array<Node*>(list_length(parameters));
  for (size_t index = 0; index < values.size(); ++index) values[index] = value_of(static_cast<int>(index));
  const auto with_values = [&](List* trees) {
    return node_as<List>(mutate_tree(node_as(trees), [&](Node* node) -> Node* {
      const int number = IsA(node, Param) ? node_as<Param>(node)->paramid : 0;
      return number > 0 ? values[static_cast<size_t>(number - 1)] : nullptr;
    }));
  };
  List* bound = NIL;
  for (const TimeColumn* const column : Each<TimeColumn*>(columns)) {
    TimeColumn* const copy = new_object<TimeColumn>(*column);
    copy->expressions = with_values(column->expressions);
    copy->conditions = with_values(column->conditions);
    bound = lappend(bound, copy);
  }
  return bound;
}

List* TimeTerms::columns_to_list() const {
  List* lists = NIL;
  for (const TimeColumn* const column : Each<TimeColumn*>(columns)) {
    List* members = NIL;
    for (void* const member : std::array<void*, 8>{
             make_int4_const(column->key_index), column->key, column->expressions, column->conditions,
             make_int8_const(column->usual_range.first), make_int8_const(column->usual_range.last),
             make_float8_const(column->prices.of_a_range), make_float8_const(column->prices.of_all_rows)}) {
      members = lappend(members, member);
    }
    lists = lappend(lists, members);
  }
  return lists;
}

TimeTerms TimeTerms::from(List* columns, List* parameters) {
  TimeTerms terms{.parameters = parameters};
  for (const List* const members : Each<List*>(columns)) {
    const auto number = [&](int index) { return node_as<Const>(list_nth(members, index))->constvalue; };
    const TimeColumn column{DatumGetInt32(number(0)),
                            node_as(lsecond(members)),
                            RangeKey::column_cut_by(node_as(lsecond(members))),
                            node_as<List>(lthird(members)),
                            node_as<List>(lfourth(members)),
                            {DatumGetInt64(number(4)), DatumGetInt64(number(5))},
                            {DatumGetFloat8(number(6)), DatumGetFloat8(number(7))}};
    terms.columns = lappend(terms.columns, new_object<TimeColumn>(column));
  }
  return terms;
}

Node* make_unknown_value(Oid type) { return make_param(0, type); }

}  // namespace ballpark::postgres
