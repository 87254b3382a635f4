#include "rollup/catalog/checks.hpp"

#include "rollup/catalog/named_zone.hpp"
#include "rollup/catalog/partials.hpp"
#include "server/select.hpp"

// After the C++ headers.
#include "functions/number_values.hpp"
#include "values/keys.hpp"

namespace ballpark::postgres {
namespace {

// Null if there is nothing wrong.
const char* problem_with_table(Oid relid, bool is_source) {
  const FormData_pg_class found = pg_class_of(relid);
  if (found.relkind == RELKIND_VIEW) return "is a view";
  if (found.relkind == RELKIND_MATVIEW) return "is a materialized view";
  if (found.relkind == RELKIND_FOREIGN_TABLE) return "is a foreign table";
  if (found.relkind != RELKIND_RELATION && found.relkind != RELKIND_PARTITIONED_TABLE) {
    return "is not a table";
  }
  if (found.relpersistence == RELPERSISTENCE_TEMP) return "is a temporary table";
  // Its rows are written with no trigger firing.
  if (is_part_of_a_rollup(relid)) return "is a part of another roll-up; roll up that one's source";
  if (!is_source) return found.relispartition ? nullptr : "inherits from its source and is no partition";
  // Its owner would see in the view the rows that the policies hide.
  if (found.relrowsecurity && found.relforcerowsecurity) return "has forced row security";
  return has_superclass(relid) ? "is a partition or a child of another table; roll up the one at the top"
                               : nullptr;
}

// System columns change under VACUUM, and a whole row changes with every new column.
bool is_immutable(Node* expr) {
  return !checkExprHasSubLink(expr) && !bms_is_member(0, pull_attnums(expr)) &&
         !contain_mutable_functions(node_as(expression_planner(node_as<Expr>(expr))));
}

void check_immutable(const char* function, Node* expr, const char* name) {
  if (!is_immutable(expr)) refuse(function, rollup::refuse_as_mutable, name);
}

void check_key(const char* function, const ViewColumn& key, Oid source) {
  if (is_immutable(key.expression)) return;
  Node* const named = checkExprHasSubLink(key.expression) ? key.expression : with_named_zone(key.expression);
  check_immutable(function, named, key.name);
  // The core's messages have no room for a long expression.
  ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                  errmsg("%s: %s is not immutable: the server takes it to depend on the time zone; write %s",
                         function, key.name, deparse(named, source))));
}

// Runs the aggregate on NULL inputs, so that a bad type or parameter fails now, and not in every later write.
void try_on_nulls(const ViewColumn& column, List* null_arguments) {
  const Aggref& aggref = *node_as<Aggref>(column.expression);
  const auto aggregate = std::ranges::find(aggregates, column.rule->aggregate, &Aggregate::name);
  if (aggregate->takes_numbers_only()) {
    require_number_type(aggregate->name, linitial_oid(aggref.aggargtypes));
  } else if (aggregate->input != Input::sketch && !aggregate->is_random()) {
    const Oid type = linitial_oid(aggref.aggargtypes);
    const Oid element = get_base_element_type(type);
    reader_of(aggregate->name, OidIsValid(element) ? element : type, aggref.inputcollid);
  }
  run_to_end(plan_of({.columns = lappend(NIL, make_aggref(aggref.aggfnoid, null_arguments, nullptr))}),
             [](TupleTableSlot* /*slot*/) {});
}

}  // namespace

void check_output(const char* function, const ViewColumn& column) {
  List* null_arguments = NIL;
  for (Node* const argument : Each<Node*>(arguments_of(column.expression))) {
    check_immutable(function, argument, column.name);
    const bool is_parameter = list_length(null_arguments) >= rollup::input_count(*column.rule);
    if (is_parameter && contain_var_clause(argument))
      refuse(function, rollup::refuse_as_unmergeable, column.name);
    null_arguments = lappend(null_arguments, is_parameter ? argument : make_null_const(argument));
  }
  check_immutable(function, node_as(node_as<Aggref>(column.expression)->aggfilter), column.name);
  if (column.rule->is_sketch()) try_on_nulls(column, null_arguments);
}

void check_table(const char* function, Oid relid, Oid source) {
  if (const char* const fault = problem_with_table(relid, relid == source)) {
    refuse(function, rollup::refuse_source, get_rel_name(relid), fault);
  }
}

void check_table(const char* function, Oid relid, const Rollup& rollup) {
  check_table(function, relid, rollup.source);
  const char wanted = get_rel_persistence(rollup.find(parts::stored));
  if (rollup.keeps_history() || get_rel_relkind(relid) != RELKIND_RELATION ||
      get_rel_persistence(relid) == wanted) {
    return;
  }
  refuse(function, rollup::refuse_source, get_rel_name(relid),
         wanted == RELPERSISTENCE_PERMANENT ? "is unlogged while the roll-up is logged"
                                            : "is logged while the roll-up is unlogged");
}

void check_with_partitions(const char* function, Oid relid, const Rollup& rollup) {
  for (const Oid partition : Each<Oid>(table_and_partitions(relid, NoLock)))
    check_table(function, partition, rollup);
}

void check_definition(const char* function, const Definition& definition) {
  const auto names = new_array<std::string_view>(static_cast<int>(definition.columns.size()));
  std::ranges::transform(definition.columns, names.begin(), &ViewColumn::name);
  raise_if_thrown(function, [&] { rollup::check_column_names(names); });
  for (const ViewColumn& column : definition.columns) {
    if (column.rule == nullptr) {
      check_key(function, column, definition.source);
    } else {
      check_output(function, column);
    }
  }
  check_immutable(function, node_as(definition.quals), "the WHERE clause");
}

// A history could not be counted again after a crash.
bool needs_unlogged_parts(const About& about, Oid source) {
  return !about.keeps_history && get_rel_persistence(source) == RELPERSISTENCE_UNLOGGED;
}

}  // namespace ballpark::postgres
