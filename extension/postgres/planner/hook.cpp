#include "planner/hook.hpp"

#include "planner/choice_node.hpp"
#include "planner/stand_in.hpp"
#include "planner/stand_in_scan.hpp"

extern "C" {
#include <optimizer/planner.h>
#include <utils/guc.h>
#include <utils/plancache.h>
}

namespace ballpark::postgres {
namespace {

enum RollupUse : uint8_t { never, when_cheaper, always };

// The hidden ones are the other spellings of a boolean.
constexpr auto rollup_uses = std::to_array<config_enum_entry>({{"off", never, false},
                                                               {"on", when_cheaper, false},
                                                               {"always", always, false},
                                                               {"false", never, true},
                                                               {"true", when_cheaper, true},
                                                               {"no", never, true},
                                                               {"yes", when_cheaper, true},
                                                               {"0", never, true},
                                                               {"1", when_cheaper, true},
                                                               {"f", never, true},
                                                               {"t", when_cheaper, true},
                                                               {"n", never, true},
                                                               {"y", when_cheaper, true},
                                                               {nullptr, 0, false}});

constexpr int deepest_served_nesting = 2;

int rollup_use = when_cheaper;
create_upper_paths_hook_type next_upper_paths_hook = nullptr;
const Callback<void(const Finding&)>* watcher = nullptr;
const Callback<void(const Grouping&)>* visitor = nullptr;

// SELECT DISTINCT is a GROUP BY of all its outputs, if nothing else stands between it and the joins.
std::optional<Grouping> grouping_at(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* rel) {
  const Query& query = *root->parse;
  if (rel->reloptkind != RELOPT_UPPER_REL || rel->pathlist == NIL) return {};
  PathTarget* const target = node_as<Path>(linitial(rel->pathlist))->pathtarget;
  if (stage == UPPERREL_GROUP_AGG) return Grouping{root, rel, rel->reltarget, query.groupClause};
  const bool is_only_distinct = stage == UPPERREL_DISTINCT && !query.hasDistinctOn && !query.hasAggs &&
                                !query.hasWindowFuncs && query.groupClause == NIL &&
                                query.groupingSets == NIL && !root->hasHavingQual;
  if (is_only_distinct) return Grouping{root, rel, target, query.distinctClause};
  return {};
}

void add_upper_paths(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input, RelOptInfo* output,
                     void* extra) {
  if (next_upper_paths_hook != nullptr) next_upper_paths_hook(root, stage, input, output, extra);
  const std::optional<Grouping> grouping =
      rollup_use == never ? std::nullopt : grouping_at(root, stage, output);
  // A recount must read the source. Removing a join may have taken the entry from the planner's own array.
  if (!grouping || has_stand_in(root) || is_rte_of_select(*rt_fetch(1, root->parse->rtable))) return;
  // Each level of served queries plans those inside it again, which would double the time at every level.
  if (stand_in_depth() >= deepest_served_nesting) return;
  offer_rollups(*grouping, {.ignores_costs = rollup_use == always, .report = watcher});
  if (visitor != nullptr) (*visitor)(*grouping);
}

}  // namespace

void install_grouping_hook() {
  const auto forget_plans = [](int value, void* /*extra*/) {
    if (value != rollup_use) ResetPlanCache();
  };
  DefineCustomEnumVariable(
      "ballpark.use_rollups", "Answers a query from a roll-up of its table when that is cheaper.",
      "\"always\" does so whenever a roll-up can, whatever it costs.", &rollup_use, when_cheaper,
      rollup_uses.data(), PGC_USERSET, GUC_EXPLAIN, nullptr, forget_plans, nullptr);
  register_choice_node();
  register_stand_in_scan();
  install_stand_in_hooks();
  next_upper_paths_hook = std::exchange(create_upper_paths_hook, add_upper_paths);
}

bool are_rollups_switched_off() { return rollup_use == never; }

void plan_and_report(Callback<void()> plan, Callback<void(const Finding&)> report,
                     const Callback<void(const Grouping&)>* visit) {
  const auto* const outer_visitor = std::exchange(visitor, visit);
  const auto* const outer_watcher = std::exchange(watcher, &report);
  PG_TRY();
  { plan(); }
  PG_FINALLY();
  {
    watcher = outer_watcher;
    visitor = outer_visitor;
  }
  PG_END_TRY();
}

}  // namespace ballpark::postgres
