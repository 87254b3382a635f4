// A change to a type can change what a table's values mean, with no write to the table. The roll-ups that
// read such values become stale.

#include "rollup/catalog/ledger.hpp"
#include "rollup/triggers/ddl.hpp"
#include "server/trees.hpp"

extern "C" {
#include <catalog/pg_rewrite_d.h>
}

namespace ballpark::postgres {
namespace {

bool holds_type(Oid container, Oid wanted) {
  const Oid type = getBaseType(container);
  if (type == wanted) return true;
  for (const Oid inner : {get_element_type(type), get_range_subtype(type), get_multirange_range(type)}) {
    if (OidIsValid(inner) && holds_type(inner, wanted)) return true;
  }
  const Oid row = get_typ_typrelid(type);
  for (AttrNumber attnum = 1; OidIsValid(row) && attnum <= pg_class_of(row).relnatts; ++attnum) {
    const Oid field = get_atttype(row, attnum);
    if (OidIsValid(field) && holds_type(field, wanted)) return true;
  }
  return false;
}

bool reads_type(void* tree, Oid type) {
  return contain_node(node_as(tree), [&](Node* node) {
    return (IsA(node, Var) || IsA(node, Const) || IsA(node, FuncExpr) || IsA(node, RowExpr)) &&
           holds_type(exprType(node), type);
  });
}

// Whether a column, a view, a domain or a range uses the type or its array type.
bool is_type_in_use(Oid type) {
  List* const derived =
      list_delete_oid(dependents_of(TypeRelationId, type, TypeRelationId), get_array_type(type));
  return derived != NIL || dependents_of(TypeRelationId, type, RelationRelationId) != NIL ||
         dependents_of(TypeRelationId, type, RewriteRelationId) != NIL ||
         (OidIsValid(get_array_type(type)) && is_type_in_use(get_array_type(type)));
}

void make_rollups_stale_if(Callback<bool(const Query&)> is_affected, const char* cause) {
  for (const RollupName* const name : Each<RollupName*>(rollup_names_with_rows())) {
    Rollup rollup{};
    if (try_open_rollup(*name, rollup) == nullptr && is_affected(*rollup.query))
      record_changed_values(rollup, cause);
  }
}

}  // namespace

// A sketch counts an enum's values by their labels.
void after_label_renamed(Oid enum_type) {
  const auto counts_type = [&](Node* node) {
    return IsA(node, Aggref) && reads_type(node_as<Aggref>(node)->args, enum_type);
  };
  make_rollups_stale_if(
      [&](const Query& query) { return contain_node(node_as(query.targetList), counts_type); },
      "a value of an enum was renamed");
}

// Nearly every table's row type is unused, and its change then waits for no roll-up's lock.
void after_columns_changed(Oid relid) {
  const Oid type = get_rel_type_id(relid);
  if (!OidIsValid(type) || !is_type_in_use(type)) return;
  make_rollups_stale_if(
      [&](const Query& query) {
        return reads_type(query.targetList, type) || reads_type(query.jointree->quals, type);
      },
      psprintf("the columns of the type %s were changed", get_rel_name(relid)));
}

}  // namespace ballpark::postgres
