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

// A query can group one table in several places. The best that a roll-up does in any of them counts.
void note_finding(List*& findings, Finding finding) {
  for (Finding* const known : Each<Finding*>(findings)) {
    if (known->view != finding.view) continue;
    if (finding.reason == nullptr || (finding.is_usable && !known->is_usable)) *known = finding;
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
  Query* const query = parse_one_select(sql, true);
  if (query == nullptr)
    raise_if_thrown("rollup_explain", [] { fail(Fault::bad_parameter, "the query must be one SELECT"); });

  MemoryContext memory = CurrentMemoryContext;
  List* findings = NIL;
  PlannedStmt* plan = nullptr;
  plan_and_report(
      [&] {
        plan = pg_plan_query(node_as<Query>(linitial(QueryRewrite(query))), sql, CURSOR_OPT_PARALLEL_OK,
                             nullptr);
      },
      [&](Finding finding) {
        MemoryContext planners_memory = MemoryContextSwitchTo(memory);
        if (finding.reason != nullptr) finding.reason = pstrdup(finding.reason);
        note_finding(findings, finding);
        MemoryContextSwitchTo(planners_memory);
      });
  check_permissions(plan);
  const char* const untried =
      are_rollups_switched_off()
          ? "ballpark.use_rollups is off; set it to on"
          : "the query takes single rows of its source, as through DISTINCT ON, UNION ALL, a security "
            "barrier or a CTE that is used twice; group them where they are read";
  for (const RangeTblEntry* const rte : Each<RangeTblEntry*>(plan->rtable)) {
    for (const Oid view : Each<Oid>(rte->rtekind == RTE_RELATION ? rollup_views_on(rte->relid) : NIL)) {
      note_finding(findings, {view, false, untried});
    }
  }
  for (const Finding* const finding : Each<Finding*>(findings)) {
    const bool is_chosen = finding->reason == nullptr;
    std::array values{CStringGetTextDatum(name_for_search_path(finding->view)),
                      BoolGetDatum(finding->is_usable),
                      CStringGetTextDatum(is_chosen ? "" : finding->reason)};
    std::array nulls{false, false, is_chosen};
    result.add({values.data(), nulls.data()});
  }
  return 0;
}

}  // namespace ballpark::postgres
