#include "estimates/planner_hook.hpp"

#include "estimates/client_statement.hpp"
#include "estimates/estimate_node.hpp"
#include "estimates/query_rewriting.hpp"

extern "C" {
#include <optimizer/planner.h>
}

namespace ballpark::postgres {
namespace {

planner_hook_type hook_before_estimates = nullptr;

PlannedStmt* plan_with_estimates(Query* query, const char* text, int options, ParamListInfo parameters) {
  const ClientUse use = client_use_of(text);
  const bool is_asked_for = use != ClientUse::none && has_exact_aggregate(query, estimates_switched_on());
  Estimates used;
  if (is_asked_for) query = with_estimates(query, estimates_switched_on(), &used);
  PlannedStmt* const plan = (hook_before_estimates != nullptr ? hook_before_estimates : standard_planner)(
      query, text, options, parameters);
  // Not every role has the right to call our functions.
  if (is_asked_for) plan->dependsOnRole = true;
  if (used && use != ClientUse::cursor) plan->planTree = under_estimate_node(plan->planTree, used);
  return plan;
}

}  // namespace

void install_estimates() {
  define_estimate_settings();
  register_estimate_node();
  install_client_statement_tracking();
  hook_before_estimates = std::exchange(planner_hook, plan_with_estimates);
}

}  // namespace ballpark::postgres
