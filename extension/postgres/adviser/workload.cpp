#include "adviser/workload.hpp"

#include "adviser/normalized_text.hpp"
#include "adviser/typical_constants.hpp"
#include "estimates/query_rewriting.hpp"
#include "planner/hook.hpp"
#include "planner/stand_in.hpp"
#include "server/identity.hpp"
#include "server/select.hpp"
#include "server/spi.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <rewrite/rewriteHandler.h>
#include <tcop/tcopprot.h>
}

namespace ballpark::postgres {
namespace {

// With the extension's schema, so that no other view of that name can stand in.
const char* statistics_view() {
  const char* view = nullptr;
  for_each_row_of("SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_stat_statements'",
                  [&](std::span<const char*> row) { view = psprintf("%s.pg_stat_statements", row[0]); });
  if (view != nullptr && GetConfigOption("pg_stat_statements.max", true, false) != nullptr) return view;
  ereport(
      ERROR,
      (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
       errmsg("rollup_advise: with no argument it needs pg_stat_statements"),
       errhint("Add pg_stat_statements to shared_preload_libraries, restart the server, and run CREATE "
               "EXTENSION pg_stat_statements. Or pass the queries: rollup_advise(ARRAY['SELECT ...']).")));
  pg_unreachable();
}

// A superuser may have sent a query under another path. Under the caller's, a role that can create in one of
// its schemas could put its own function or table in place of the one that was meant. Null if none can.
const char* search_path_for_superusers(List* schemas) {
  const char* path = "";
  bool is_narrowed = false;
  for (const Oid schema : Each<Oid>(schemas)) {
    if (isTempNamespace(schema)) continue;
    const bool is_shared = gives_a_row(psprintf(
        "SELECT FROM pg_roles r, pg_namespace n WHERE n.oid = %u AND r.oid >= %d AND NOT rolsuper AND "
        "(has_schema_privilege(r.oid, n.oid, 'CREATE') OR pg_has_role(r.oid, nspowner, 'MEMBER'))",
        schema, FirstNormalObjectId));
    if (!is_shared) path = after_comma(path, quote_identifier(get_namespace_name(schema)));
    is_narrowed |= is_shared;
  }
  return is_narrowed ? path : nullptr;
}

// To inherit a role's rights is not to have its attributes, such as SUPERUSER.
bool can_act_as(Oid role) {
#if PG_VERSION_NUM >= 160000
  if (!member_can_set_role(GetUserId(), role)) return false;
#endif
  return has_privs_of_role(GetUserId(), role);
}

const char* obstacle_to_planning(Oid sender, bool is_hidden) {
  const char* const role = GetUserNameFromId(sender, true);
  if (role == nullptr) return "the role that sent it has been dropped";
  if (!can_act_as(sender)) {
    return psprintf(
        "it must be planned with the rights of %s, who sent it; ask as that role or as a superuser",
        quote_identifier(role));
  }
  return is_hidden ? "pg_stat_statements does not show its text" : nullptr;
}

std::optional<Cost> plan_and_visit(SentQuery& sent, Callback<void(const PlannedGrouping&)> visit) {
  Query* query = parse_normalized_select(sent.text);
  sent.is_select = query != nullptr;
  if (query == nullptr) return {};
  query = with_estimates(node_as<Query>(linitial(QueryRewrite(query))));
  ParamListInfo constants = typical_constants_for(query);
  int count = 0;
  Oid served_by = InvalidOid;
  // Those of a function that the planner runs have other parameters, and a served query's subqueries come
  // twice.
  const auto visit_own = [&](const Grouping& grouping) {
    const Oid view = std::exchange(served_by, InvalidOid);
    if (grouping.root->glob->boundParams == constants && stand_in_depth() == 0)
      visit({grouping, ++count, view, constants});
  };
  const Callback<void(const Grouping&)> visitor = visit_own;
  PlannedStmt* plan = nullptr;
  plan_and_report([&] { plan = pg_plan_query(query, sent.text, CURSOR_OPT_PARALLEL_OK, constants); },
                  [&](const Finding& finding) {
                    if (finding.reason == nullptr) served_by = finding.view;
                  },
                  &visitor);
  check_permissions(plan);
  return plan->planTree->total_cost;
}

}  // namespace

void SentQuery::explain(const char* reason, double rows) {
  if (rows < rows_of_note) return;
  note = MemoryContextStrdup(GetMemoryChunkContext(this), reason);
  rows_of_note = rows;
}

List* queries_in_array(ArrayType* texts) {
  Datum* values = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  deconstruct_array(texts, TEXTOID, -1, false, TYPALIGN_INT, &values, &nulls, &count);
  List* queries = NIL;
  for (int index = 0; index < count; ++index) {
    const char* const sql = nulls[index] ? "" : TextDatumGetCString(values[index]);
    queries = lappend(queries, new_object<SentQuery>(SentQuery{index + 1, sql, GetUserId()}));
  }
  return queries;
}

List* queries_in_statistics() {
  List* queries = NIL;
  List* const schemas = fetch_search_path(false);
  run_as(GetUserId(), [&] {
    const char* const path_for_superusers = search_path_for_superusers(schemas);
    // It ranks them all, and then leaves out those that cannot be a SELECT.
    const char* const sql = psprintf(
        "SELECT * FROM (SELECT row_number() OVER (ORDER BY total_exec_time DESC, queryid, userid), "
        "coalesce(query, '') AS text, userid, total_exec_time, queryid IS NULL OR query IS NULL AS is_hidden "
        "FROM %s WHERE dbid = %u) AS ranked WHERE is_hidden OR lower(text COLLATE \"C\") LIKE '%%select%%' "
        "ORDER BY 1",
        statistics_view(), MyDatabaseId);
    for_each_row_of(sql, [&](std::span<const char*> row) {
      const Oid sender = atooid(row[2]);
      queries = lappend(queries, new_object<SentQuery>(
                                     SentQuery{pg_strtoint32(row[0]), row[1], sender, strtod(row[3], nullptr),
                                               superuser_arg(sender) ? path_for_superusers : nullptr,
                                               obstacle_to_planning(sender, *row[4] == 't')}));
    });
  });
  return queries;
}

std::optional<Cost> for_each_grouping_of(SentQuery& query, Callback<void(const PlannedGrouping&)> visit) {
  MemoryContext memory = new_memory_context();
  std::optional<Cost> cost;
  const ErrorData* const error = error_of_trial([&] {
    MemoryContextSwitchTo(memory);
    // Or the roll-ups that exist would be advised again. The trial's end undoes it.
    if (are_rollups_switched_off()) override_guc("ballpark.use_rollups", "on");
    if (query.search_path != nullptr) override_guc("search_path", query.search_path);
    run_as_with_callers_gucs(query.sender, [&] { cost = plan_and_visit(query, visit); });
  });
  MemoryContextDelete(memory);
  const char* const cure = query.search_path == nullptr
                               ? ""
                               : "; a superuser sent it, so schemas in which other roles can create were not "
                                 "searched; give rollup_advise its text";
  if (!cost)
    query.explain(error == nullptr ? "it is not one SELECT"
                                   : psprintf("it cannot be planned: %s%s", error->message, cure));
  return cost;
}

}  // namespace ballpark::postgres
