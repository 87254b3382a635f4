#include "rollup.hpp"

extern "C" {
#include <executor/executor.h>
#include <optimizer/optimizer.h>
#include <rewrite/rewriteHandler.h>
#include <rewrite/rewriteManip.h>
#include <utils/ruleutils.h>
}

namespace ballpark::postgres {
namespace {

[[noreturn]] void refuse_as_broken(Place place, Part part, const char* problem) {
  ereport(ERROR,
          (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
           errmsg("the roll-up %s needs %s %s", place.name, place[part], problem),
           errhint("Its parts cannot be renamed, moved or given away. Use rollup_drop and rollup_create.")));
  pg_unreachable();
}

// 0 unless the query is a plain GROUP BY over one table.
int place_of_source(const Query& query) {
  const bool has_more = query.cteList != NIL || query.setOperations != nullptr ||
                        query.havingQual != nullptr || query.hasWindowFuncs || query.hasTargetSRFs ||
                        query.distinctClause != NIL || query.sortClause != NIL || query.groupingSets != NIL ||
                        query.jointree->quals != nullptr;
  if (has_more || list_length(query.jointree->fromlist) != 1) return 0;
  const void* const from = linitial(query.jointree->fromlist);
  return IsA(from, RangeTblRef) ? static_cast<const RangeTblRef*>(from)->rtindex : 0;
}

}  // namespace

Oid Place::find(Part part) const {
  return get_relname_relid(psprintf("%s%.*s", name, static_cast<int>(part.size()), part.data()), schema);
}

const char* Place::operator[](Part part) const {
  const char* const schema_name = get_namespace_name(schema);
  if (schema_name == nullptr) elog(ERROR, "schema %u has been dropped", schema);
  return written([&] { return rollup::name_of(schema_name, name, part); });
}

Place place_of(Oid relation, Part part) {
  const FormData_pg_class found = class_of(relation);
  std::string_view name = NameStr(found.relname);
  if (name.ends_with(part)) name.remove_suffix(part.size());
  return {found.relnamespace, pnstrdup(name.data(), name.size())};
}

const TargetEntry& Rollup::output(int place) const {
  return *static_cast<const TargetEntry*>(list_nth(query->targetList, place));
}

int Rollup::output_count() const { return ExecCleanTargetListLength(query->targetList); }

Node* Rollup::expression(int place) const {
  auto* copy = static_cast<Node*>(copyObjectImpl(output(place).expr));
#if PG_VERSION_NUM >= 180000
  if (query->hasGroupRTE) copy = flatten_group_exprs(nullptr, query, copy);
#endif
  ChangeVarNodes(copy, place_of_source(*query), 1, 0);
  return copy;
}

Rollup read_rollup(Place place) {
  const Oid definition = place.find(parts::source);
  if (get_rel_relkind(definition) != RELKIND_VIEW) refuse_as_broken(place, parts::source, "to exist");
  Relation view = table_open(definition, AccessShareLock);
  Rollup rollup{place, view->rd_rel->relowner, InvalidOid,
                static_cast<Query*>(copyObjectImpl(get_view_query(view))), 0};
  table_close(view, AccessShareLock);

  if (const int source = place_of_source(*rollup.query)) {
    rollup.source = rt_fetch(source, rollup.query->rtable)->relid;
  }
  rollup.key_count = get_attnum(definition, "row_count") - 1;
  if (!OidIsValid(rollup.source) || rollup.key_count < 1) {
    refuse_as_broken(place, parts::source,
                     "to be a plain GROUP BY, with no window or set-returning function");
  }
  return rollup;
}

Rollup open_rollup(Place place) {
  const Rollup rollup = read_rollup(place);
  const Oid owner = class_of(rollup.source).relowner;
  for (const Part part : parts::relations) {
    if (!OidIsValid(place.find(part))) refuse_as_broken(place, part, "to exist");
    if (class_of(place.find(part)).relowner != owner) {
      refuse_as_broken(place, part, "to have the owner of its source");
    }
  }
  return rollup;
}

const char* to_sql(const Rollup& rollup, Node* expression) {
  // So that constants read back as they were, whatever the session prefers.
  const int settings = NewGUCNestLevel();
  set_for_now("datestyle", "ISO");
  set_for_now("intervalstyle", "postgres");
  set_for_now("extra_float_digits", "3");
  const char* const sql =
      deparse_expression(expression, deparse_context_for("source", rollup.source), false, false);
  AtEOXact_GUC(true, settings);
  return sql;
}

rollup::Plan plan_of(const Rollup& rollup) {
  const auto outputs = [&](int first, int end) {
    const auto count = static_cast<size_t>(end - first);
    auto* const found = static_cast<rollup::Output*>(palloc(sizeof(rollup::Output) * count));
    for (int place = first; place < end; ++place) {
      new (found + place - first) rollup::Output{rollup.output(place).resname,
                                                 psprintf("(%s)", to_sql(rollup, rollup.expression(place)))};
    }
    return std::span(found, count);
  };
  return {get_namespace_name(rollup.schema), rollup.name, outputs(0, rollup.key_count),
          outputs(rollup.key_count + 1, rollup.output_count())};
}

const char* extension_schema() {
  run_on_latest("SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'ballpark'");
  return text_at(0, 0);
}

// While a dump is being restored the table may still be empty, and then nothing is asked of the source.
bool keeps_history(Place place) {
  return is_true(psprintf("NOT EXISTS (SELECT FROM %s WHERE NOT keep_history)", place[parts::about]));
}

}  // namespace ballpark::postgres
