// rollup_explain.

#include "planner/hook.hpp"
#include "rollup/api/arguments.hpp"
#include "rollup/catalog/trigger_lookup.hpp"
#include "server/select.hpp"

extern "C" {
#include <rewrite/rewriteHandler.h>
#include <tcop/tcopprot.h>
}

namespace ballpark::postgres {
namespace {

struct Finding {
  Oid view;
  const char* reason;
};

// A query can group one table in several places, and a roll-up is usable if it can serve any.
void note_finding(List*& findings, Finding finding) {
  for (Finding* const known : Each<Finding*>(findings)) {
    if (known->view != finding.view) continue;
    if (finding.reason == nullptr) known->reason = nullptr;
    return;
  }
  findings = lappend(findings, new_object<Finding>(finding));
}

void check_permissions(PlannedStmt* plan) {
#if PG_VERSION_NUM >= 160000
  ExecCheckPermissions(plan->rtable, plan->permInfos, true);
#else
  ExecCheckRTPerms(plan->rtable, true);
#endif
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_explain) {
  ResultRows result(fcinfo, std::array<Oid, 3>{TEXTOID, BOOLOID, TEXTOID});
  const char* const sql = text_argument(fcinfo, 0, "query");
  Query* const query = parse_one_select(sql);
  if (query == nullptr)
    raise_if_thrown("rollup_explain", [] { fail(Fault::bad_parameter, "the query must be one SELECT"); });

  MemoryContext memory = CurrentMemoryContext;
  List* findings = NIL;
  PlannedStmt* plan = nullptr;
  plan_and_report(
      [&] { plan = pg_plan_query(node_as<Query>(linitial(QueryRewrite(query))), sql, 0, nullptr); },
      [&](Oid view, const char* reason) {
        MemoryContext planners_memory = MemoryContextSwitchTo(memory);
        note_finding(findings, {view, reason == nullptr ? nullptr : pstrdup(reason)});
        MemoryContextSwitchTo(planners_memory);
      });
  check_permissions(plan);
  for (const RangeTblEntry* const rte : Each<RangeTblEntry*>(plan->rtable)) {
    for (const Oid view : Each<Oid>(rte->rtekind == RTE_RELATION ? rollup_views_on(rte->relid) : NIL)) {
      note_finding(findings, {view, "the query does not group its source alone, with no join"});
    }
  }
  for (const Finding* const finding : Each<Finding*>(findings)) {
    const bool is_usable = finding->reason == nullptr;
    std::array values{CStringGetTextDatum(name_for_search_path(finding->view)), BoolGetDatum(is_usable),
                      CStringGetTextDatum(is_usable ? "" : finding->reason)};
    std::array nulls{false, false, is_usable};
    result.add({values.data(), nulls.data()});
  }
  return 0;
}

}  // namespace ballpark::postgres
