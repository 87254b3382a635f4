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
  Estimates used;
  if (use != ClientUse::none) query = with_estimates(query, estimates_switched_on(), &used);
  PlannedStmt* const plan = (hook_before_estimates != nullptr ? hook_before_estimates : standard_planner)(
      query, text, options, parameters);
  if (!used) return plan;
  // Another role may lack the right to call our functions.
  plan->dependsOnRole = true;
  if (use != ClientUse::cursor) plan->planTree = under_estimate_node(plan->planTree, used);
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
