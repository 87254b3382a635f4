#include "planner/matching.hpp"

#include "planner/aggregate_matching.hpp"
#include "server/identity.hpp"

extern "C" {
#include <optimizer/clauses.h>
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres {
namespace {

// It would be called once for each group, and not for each row.
bool calls_volatile_function(PlannerInfo* root, Node* tree) {
  return contain_volatile_functions(tree) || contain_node(tree, [&](Node* node) {
           if (!IsA(node, SubPlan)) return false;
           Query* const subquery =
               node_as<PlannerInfo>(list_nth(root->glob->subroots, node_as<SubPlan>(node)->plan_id - 1))
                   ->parse;
           return contain_volatile_functions(node_as(subquery));
         });
}

class Matcher {
 public:
  Matcher(const Grouping& grouping, const KeyMatching& keys, Match& match)
      : grouping_(grouping), keys_(keys), aggregates_(keys), match_(match) {}

  // Null if it can serve.
  const char* run() {
    for (const auto step : {&Matcher::match_quals, &Matcher::match_groups, &Matcher::match_outputs}) {
      if (const char* const reason = (this->*step)()) return reason;
    }
    // The roll-up would merge other tenants' groups before the policy leaves them out.
    if (has_policy_left_over_ && aggregates_.can_merging_fail()) {
      return "an error in another's group could show through the row security policy";
    }
    match_.key_count = keys_.definition().key_count();
    for (int index = 0; index < match_.key_count; ++index) {
      match_.group_columns = lappend(match_.group_columns, keys_.key_column(index));
    }
    for (int index = 0; index < keys_.definition().partial_count(); ++index) {
      match_.group_columns = lappend(match_.group_columns, keys_.partial_column(index));
    }
    match_.needed_partials = aggregates_.needed_partials();
    return nullptr;
  }

 private:
  RestrictInfo* add_restriction(Node* qual) {
    // With just what a scan needs to cost its conditions, and to test a policy before the rest.
    RestrictInfo* const rinfo = makeNode(RestrictInfo);
    rinfo->clause = node_as<Expr>(qual);
    rinfo->leakproof = !contain_leaked_vars(qual);
    rinfo->eval_cost.startup = -1;
    match_.quals = lappend(match_.quals, rinfo);
    return rinfo;
  }

  void add_qual(const RestrictInfo& original, Node* qual) {
    RestrictInfo* const rinfo = add_restriction(qual);
    rinfo->pseudoconstant = original.pseudoconstant;
    rinfo->security_level = original.security_level;

    // The roll-up tests its filter in any order, so a condition that could leak must wait for the policy.
    const bool is_first_or_safe =
        rinfo->leakproof || original.security_level <= grouping_.source->baserestrict_min_security;
    const bool is_handed_over = is_first_or_safe && match_.key_filter.try_add(qual, [](Node* node) {
      return IsA(node, Var) ? int{node_as<Var>(node)->varattno} : 0;
    });
    const RangeTblEntry& rte = *planner_rt_fetch(grouping_.source->relid, grouping_.root);
    if (!is_handed_over && original.security_level < static_cast<Index>(list_length(rte.securityQuals))) {
      has_policy_left_over_ = true;
    }
  }

  const char* match_quals() {
    List* const quals = grouping_.quals();
    if (!predicate_implied_by(keys_.quals(), quals, false))
      return "the query's WHERE does not imply the roll-up's";
    if (calls_volatile_function(grouping_.root, node_as(quals)))
      return "the query's WHERE calls a volatile function";
    for (const RestrictInfo* const original : Each<RestrictInfo*>(grouping_.source->baserestrictinfo)) {
      if (predicate_implied_by(lappend(NIL, original->clause), keys_.quals(), false)) continue;
      Node* qual = keys_.as_qual(node_as(original->clause));
      if (qual == nullptr) qual = as_bound_on_a_key(keys_, node_as(original->clause));
      if (qual == nullptr) return not_from_keys("a condition", node_as(original->clause));
      add_qual(*original, qual);
    }
    // With no keys, it has a group even when the source has no rows.
    if (keys_.definition().has_row_when_empty) add_restriction(keys_.count_is_positive(0));
    return nullptr;
  }

  const char* not_from_keys(const char* clause, Node* expr) const {
    const char* columns = "";
    const Bitmapset* const numbers = pull_attnums(expr);
    for (int attnum = 0; (attnum = bms_next_member(numbers, attnum)) > 0;) {
      columns =
          after_comma(columns, get_attname(match_.rollup.source, static_cast<AttrNumber>(attnum), false));
    }
    return psprintf("%s on %s cannot be told from the keys", clause, *columns != '\0' ? columns : "the row");
  }

  const char* match_groups() {
    PlannerInfo* const root = grouping_.root;
    for (Node* const group :
         Each<Node*>(get_sortgrouplist_exprs(root->parse->groupClause, root->processed_tlist))) {
      Node* const over_keys = calls_volatile_function(root, group) ? nullptr : keys_.as_group(group);
      if (over_keys == nullptr) return not_from_keys("the GROUP BY", group);
      match_.group_expressions = lappend(match_.group_expressions, over_keys);
    }
    return nullptr;
  }

  const char* match_outputs() {
    const char* reason = "the query reads a column that is no key";
    const auto replace = [&](Node* call) {
      Node* const replaced =
          calls_volatile_function(grouping_.root, call) ? nullptr : aggregates_.replace(call);
      if (replaced == nullptr) {
        reason = psprintf("the query's %s cannot be had from its outputs",
                          get_func_name(node_as<Aggref>(call)->aggfnoid));
      }
      return replaced;
    };
    for (const auto& [from, to] : {std::pair{grouping_.grouped->reltarget->exprs, &match_.outputs},
                                   {grouping_.having, &match_.having}}) {
      *to = node_as<List>(keys_.as_output(node_as(from), replace));
      if (*to == NIL && from != NIL) return reason;
    }
    return nullptr;
  }

  const Grouping& grouping_;
  const KeyMatching& keys_;
  AggregateMatching aggregates_;
  Match& match_;
  bool has_policy_left_over_ = false;
};

}  // namespace

List* Grouping::quals() const {
  List* clauses = NIL;
  for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(source->baserestrictinfo)) {
    clauses = lappend(clauses, rinfo->clause);
  }
  return clauses;
}

Match match_rollup(const Grouping& grouping, const Rollup& rollup) {
  Match match{.rollup = rollup};
  const KeyMatching* keys = nullptr;
  // Simplifying its definition runs its owner's functions.
  run_as(rollup.owner, [&] {
    keys =
        new_object<KeyMatching>(read_definition(rollup), grouping.source->relid, grouping.groups_rtindex());
  });
  match.reason = Matcher(grouping, *keys, match).run();
  return match;
}

}  // namespace ballpark::postgres
