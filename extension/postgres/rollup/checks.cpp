#include "checks.hpp"

#include "values/keys.hpp"

extern "C" {
#include <catalog/dependency.h>
#include <catalog/pg_inherits.h>
#include <catalog/pg_proc_d.h>
#include <commands/extension.h>
#include <optimizer/optimizer.h>
#include <rewrite/rewriteManip.h>
}

namespace ballpark::postgres {
namespace {

bool is_distributed(Oid table) {
  return OidIsValid(get_extension_oid("citus", true)) &&
         is_true(psprintf("EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = %u::oid)", table));
}

// Null if there is nothing wrong.
const char* fault_of(Oid table, bool is_root) {
  const FormData_pg_class found = class_of(table);
  if (found.relkind == RELKIND_VIEW) return "is a view";
  if (found.relkind == RELKIND_MATVIEW) return "is a materialized view";
  if (found.relkind == RELKIND_FOREIGN_TABLE) return "is a foreign table";
  if (found.relkind != RELKIND_RELATION && found.relkind != RELKIND_PARTITIONED_TABLE) {
    return "is not a table";
  }
  if (found.relpersistence == RELPERSISTENCE_TEMP) return "is a temporary table";
  if (!is_root) return found.relispartition ? nullptr : "inherits from its source and is no partition";
  if (found.relrowsecurity) return "has row security";
  if (has_superclass(table)) return "is a partition or a child of another table; roll up the one at the top";
  return is_distributed(table) ? "is distributed by Citus" : nullptr;
}

void refuse_table(const char* function, Oid table, const char* fault) {
  const char* const name = get_rel_name(table);
  checked(function, [&] { rollup::refuse_source(name, fault); });
}

// System columns change under VACUUM, and a whole row changes with every new column.
bool reads_plain_columns(Node* expression) {
  Bitmapset* columns = nullptr;
  pull_varattnos(expression, 1, &columns);
  const int first = bms_next_member(columns, -1);
  return first < 0 || first + FirstLowInvalidHeapAttributeNumber > 0;
}

void check_immutable(Node* expression, const char* name) {
  if (checkExprHasSubLink(expression) || !reads_plain_columns(expression) ||
      contain_mutable_functions(
          reinterpret_cast<Node*>(expression_planner(reinterpret_cast<Expr*>(expression))))) {
    checked(creating, [&] { rollup::refuse_as_mutable(name); });
  }
}

const Aggregate* aggregate_in(Node* expression) {
  if (!IsA(expression, Aggref)) return nullptr;
  const Oid function = reinterpret_cast<Aggref*>(expression)->aggfnoid;
  if (getExtensionOfObject(ProcedureRelationId, function) != get_extension_oid("ballpark", false)) {
    return nullptr;
  }
  return rollup::sketch_aggregate(get_func_name(function));
}

void check_sketch(const Rollup& rollup, int place) {
  const char* const name = rollup.output(place).resname;
  Node* const expression = rollup.expression(place);
  const Aggregate* const aggregate = aggregate_in(expression);
  if (aggregate == nullptr) return checked(creating, [&] { rollup::refuse_as_no_sketch(name); });

  Aggref& call = *reinterpret_cast<Aggref*>(expression);
  bool is_mergeable = call.aggdistinct == NIL && call.aggorder == NIL;
  for (int i = 0; i < list_length(call.args); ++i) {
    auto* const argument = reinterpret_cast<Node*>(static_cast<TargetEntry*>(list_nth(call.args, i))->expr);
    check_immutable(argument, name);
    if (i >= aggregate->input_count() && contain_var_clause(argument)) is_mergeable = false;
  }
  if (!is_mergeable) checked(creating, [&] { rollup::refuse_as_unmergeable(name); });
  check_immutable(reinterpret_cast<Node*>(call.aggfilter), name);

  // A bad type or parameter must show now, or it would stop every writer.
  if (aggregate->input != Input::sketch && !aggregate->is_random()) {
    const Oid type = linitial_oid(call.aggargtypes);
    const Oid element = get_base_element_type(type);
    reader_of(aggregate->name, OidIsValid(element) ? element : type, call.inputcollid);
  }
  call.aggfilter = nullptr;
  run(psprintf("SELECT %s FROM (SELECT (NULL::%s).*) AS source", to_sql(rollup, expression),
               qualified_name(rollup.source)));
}

}  // namespace

List* tables_of(Oid source, LOCKMODE lock) {
  if (lock != NoLock) LockRelationOid(source, lock);
  return find_all_inheritors(source, lock, nullptr);
}

void check_source(const char* function, Oid source) {
  List* const tables = tables_of(source, NoLock);
  for (int i = 0; i < list_length(tables); ++i) {
    const Oid table = list_nth_oid(tables, i);
    if (const char* fault = fault_of(table, table == source)) refuse_table(function, table, fault);
  }
}

void check_persistence(const char* function, const Rollup& rollup) {
  if (keeps_history(rollup)) return;
  const char wanted = class_of(rollup.find(parts::stored)).relpersistence;
  List* const tables = tables_of(rollup.source, NoLock);
  for (int i = 0; i < list_length(tables); ++i) {
    const Oid table = list_nth_oid(tables, i);
    if (get_rel_relkind(table) != RELKIND_RELATION || get_rel_persistence(table) == wanted) continue;
    refuse_table(function, table,
                 wanted == RELPERSISTENCE_PERMANENT ? "is unlogged while the roll-up is logged"
                                                    : "is logged while the roll-up is unlogged");
  }
}

void check_no_write_in_progress(const char* function, List* tables) {
  for (int i = 0; i < list_length(tables); ++i) {
    Relation table = table_open(list_nth_oid(tables, i), NoLock);
    if (table->rd_refcnt > 1 && CheckRelationLockedByMe(table, RowExclusiveLock, false)) {
      ereport(ERROR,
              (errcode(ERRCODE_OBJECT_IN_USE), errmsg("%s: cannot run inside a statement that writes to %s",
                                                      function, RelationGetRelationName(table))));
    }
    table_close(table, NoLock);
  }
}

void check_outputs(const Rollup& rollup) {
  for (int place = 0; place < rollup.key_count; ++place) {
    check_immutable(rollup.expression(place), rollup.output(place).resname);
  }
  for (int place = rollup.key_count + 1; place < rollup.output_count(); ++place) check_sketch(rollup, place);
}

}  // namespace ballpark::postgres
