// rollup_explain.

#include "estimates/query_rewriting.hpp"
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

struct PlanningTrial {
  PlannedStmt* plan = nullptr;
  List* findings = NIL;
};

// The planner changes the query.
PlanningTrial try_planning(Query* query, const char* sql) {
  MemoryContext memory = CurrentMemoryContext;
  PlanningTrial trial;
  plan_and_report([&] { trial.plan = pg_plan_query(query, sql, CURSOR_OPT_PARALLEL_OK, nullptr); },
                  [&](Finding finding) {
                    MemoryContext planners_memory = MemoryContextSwitchTo(memory);
                    if (finding.reason != nullptr) finding.reason = pstrdup(finding.reason);
                    note_finding(trial.findings, finding);
                    MemoryContextSwitchTo(planners_memory);
                  });
  return trial;
}

// A reason ends with its cure, after a semicolon.
const char* with_settings_as_cure(std::string_view reason, Estimates missing) {
  const std::string_view obstacle = reason.substr(0, reason.rfind("; "));
  return psprintf("%s; set %s%s%s to on, if an estimate will do", pnstrdup(obstacle.data(), obstacle.size()),
                  missing.distinct ? distinct_setting : "",
                  missing.distinct && missing.percentiles ? " and " : "",
                  missing.percentiles ? percentiles_setting : "");
}

// Plans the query again with more estimates, the fewest first, to find the roll-ups that lack nothing else.
void name_missing_settings(List* findings, Query* query, const char* sql) {
  const Estimates current = estimates_switched_on();
  List* unusable = NIL;
  for (Finding* const finding : Each<Finding*>(findings)) {
    if (!finding->is_usable) unusable = lappend(unusable, finding);
  }
  for (const Estimates added : {Estimates{true, false}, Estimates{false, true}, Estimates{true, true}}) {
    if (unusable == NIL || (added.distinct && current.distinct) || (added.percentiles && current.percentiles))
      continue;
    Estimates used;
    Query* const estimated = with_estimates(
        query, {current.distinct || added.distinct, current.percentiles || added.percentiles}, &used);
    if ((added.distinct && !used.distinct) || (added.percentiles && !used.percentiles)) continue;
    for (const Finding* const trial : Each<Finding*>(try_planning(copy_of(estimated), sql).findings)) {
      for (Finding* const finding : Each<Finding*>(trial->is_usable ? unusable : NIL)) {
        if (finding->view != trial->view) continue;
        finding->reason = with_settings_as_cure(finding->reason, added);
        unusable = list_delete_ptr(unusable, finding);
        break;
      }
    }
  }
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_explain) {
  ResultRows result(fcinfo, std::array<Oid, 3>{TEXTOID, BOOLOID, TEXTOID});
  const char* const sql = text_argument(fcinfo, 0, "query");
  Query* const query = parse_one_select(sql, true);
  if (query == nullptr)
    raise_if_thrown("rollup_explain", [] { fail(Fault::bad_parameter, "the query must be one SELECT"); });

  Query* const rewritten = node_as<Query>(linitial(QueryRewrite(query)));
  auto [plan, findings] = try_planning(with_estimates(copy_of(rewritten)), sql);
  check_permissions(plan);
  name_missing_settings(findings, rewritten, sql);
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
