#include "planner/grouping.hpp"

extern "C" {
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

// A roll-up is worth reading for about this many groups, for each of which a SubPlan may run.
constexpr double assumed_subplan_calls = 1000;

// Undoes what subquery_planner() has done to a Query, as far as it would not be right to do it twice.
class QueryCopier {
 public:
  explicit QueryCopier(const Grouping& grouping) : grouping_(grouping), parse_(*grouping.root->parse) {}

  GroupingQuery copy() {
    Query* const query = makeNode(Query);
    query->commandType = CMD_SELECT;
    query->canSetTag = true;
    query->hasAggs = parse_.hasAggs;
    query->jointree = node_as<FromExpr>(copy_jointree(node_as(parse_.jointree)));
    query->groupClause = copy_of(grouping_.group_clause);
    query->groupingSets = grouping_sets();
    query->havingQual = copy_quals(parse_.havingQual);
    query->targetList = target_list();
    query->hasTargetSRFs = expression_returns_set(node_as(query->targetList));
    copy_range_table(*query);
    make_one_level_deeper(query);
    // The server's functions for these assert that no expression has been planned yet.
    if (has_subplans_ && needs_unplanned_expressions_) {
      result_.obstacle =
          "the query has a subquery that runs for each row, beside an outer join, LATERAL, UNION ALL, "
          "grouping sets or a function of a subquery in FROM; write it as a join or with EXISTS";
    }
#if PG_VERSION_NUM >= 180000
    if (has_having_kept_from_where())
      result_.obstacle =
          "its HAVING compares a group otherwise than its GROUP BY does; test that in an outer query";
#endif
    if (result_.obstacle == nullptr) result_.query = query;
    return result_;
  }

 private:
  template <class T>
  T* copy_expression(T* expr) {
    void* const copy = mutate_tree(node_as(expr), [&](Node* node) -> Node* {
      has_subplans_ |= IsA(node, SubPlan);
      return IsA(node, AlternativeSubPlan)
                 ? copy_expression(choose_subplan(*node_as<AlternativeSubPlan>(node)))
                 : nullptr;
    });
    return static_cast<T*>(copy);
  }

  Node* choose_subplan(const AlternativeSubPlan& alternatives) {
    const auto cost = [](const SubPlan* plan) {
      return plan->startup_cost + assumed_subplan_calls * plan->per_call_cost;
    };
    SubPlan* best = nullptr;
    for (SubPlan* const plan : Each<SubPlan*>(alternatives.subplans)) {
      if (best == nullptr || cost(plan) < cost(best)) best = plan;
    }
    SubPlan* const bare = copy_of(best);
    bare->testexpr = nullptr;
    bare->args = NIL;
    AlternativeSubPlan* const only = makeNode(AlternativeSubPlan);
    only->subplans = lappend(NIL, bare);
    result_.chosen_subplans = lappend(result_.chosen_subplans, only);
    return node_as(best);
  }

  Node* copy_quals(void* quals) {
    return quals == nullptr ? nullptr : node_as(make_ands_explicit(copy_expression(node_as<List>(quals))));
  }

  Node* copy_jointree(Node* node) {
    if (IsA(node, RangeTblRef)) {
      used_entries_ = bms_add_member(used_entries_, node_as<RangeTblRef>(node)->rtindex);
      return copy_of(node);
    }
    if (IsA(node, FromExpr)) {
      List* members = NIL;
      for (Node* const member : Each<Node*>(node_as<FromExpr>(node)->fromlist))
        members = lappend(members, copy_jointree(member));
      return node_as(makeFromExpr(members, copy_quals(node_as<FromExpr>(node)->quals)));
    }
    const JoinExpr& original = *node_as<JoinExpr>(node);
    JoinExpr* const join = makeNode(JoinExpr);
    join->jointype = original.jointype;
    join->larg = copy_jointree(original.larg);
    join->rarg = copy_jointree(original.rarg);
    join->quals = copy_quals(original.quals);
    // No alias Var is left, so only an outer join still needs its entry.
    if (IS_OUTER_JOIN(original.jointype) && original.rtindex != 0) {
      join->rtindex = original.rtindex;
      used_entries_ = bms_add_member(used_entries_, original.rtindex);
      needs_unplanned_expressions_ = true;
    }
    return node_as(join);
  }

  // The planner has expanded them to lists of numbers.
  List* grouping_sets() const {
    List* sets = NIL;
    for (List* const set : Each<List*>(parse_.groupingSets))
      sets = lappend(
          sets, makeGroupingSet(set == NIL ? GROUPING_SET_EMPTY : GROUPING_SET_SIMPLE, list_copy(set), -1));
    return sets == NIL ? NIL : lappend(NIL, makeGroupingSet(GROUPING_SET_SETS, sets, -1));
  }

  List* target_list() {
    List* targets = copy_expression(make_tlist_from_pathtarget(grouping_.target));
    List* missing = list_copy(grouping_.group_clause);
    for (TargetEntry* const target : Each<TargetEntry*>(targets)) {
      SortGroupClause* const clause = get_sortgroupref_clause_noerr(target->ressortgroupref, missing);
      if (clause == nullptr) target->ressortgroupref = 0;
      missing = list_delete_ptr(missing, clause);
    }
    for (SortGroupClause* const clause : Each<SortGroupClause*>(missing)) {
      Node* const key = copy_expression(get_sortgroupclause_expr(clause, grouping_.root->processed_tlist));
      TargetEntry* const target = makeTargetEntry(
          node_as<Expr>(key), static_cast<AttrNumber>(list_length(targets) + 1), nullptr, true);
      target->ressortgroupref = clause->tleSortGroupRef;
      targets = lappend(targets, target);
    }
    return targets;
  }

  // Every entry keeps its number. Those that the planner has added or done away with become empty ones.
  void copy_range_table(Query& query) {
#if PG_VERSION_NUM >= 160000
    query.rteperminfos = copy_of(parse_.rteperminfos);
#endif
#if PG_VERSION_NUM >= 180000
    // It marks the expressions that a grouping set can make NULL.
    query.hasGroupRTE = parse_.hasGroupRTE && parse_.groupingSets != NIL;
    if (query.hasGroupRTE) used_entries_ = bms_add_member(used_entries_, grouping_.root->group_rtindex);
    needs_unplanned_expressions_ |= query.hasGroupRTE;
#endif
    for (int rtindex = 1; rtindex <= bms_prev_member(used_entries_, -1); ++rtindex) {
      query.rtable = lappend(
          query.rtable, bms_is_member(rtindex, used_entries_) ? copy_entry(rtindex) : empty_entry(false));
    }
    // A LATERAL subquery that has been flattened leaves its references, and the server looks for those only
    // if some entry is LATERAL.
    bool has_lateral = false;
    for (const RangeTblEntry* const rte : Each<RangeTblEntry*>(parse_.rtable)) has_lateral |= rte->lateral;
    if (has_lateral) query.rtable = lappend(query.rtable, empty_entry(true));
  }

  static RangeTblEntry* empty_entry(bool is_lateral) {
    RangeTblEntry* const rte = makeNode(RangeTblEntry);
    rte->lateral = is_lateral;
    rte->rtekind = RTE_RESULT;
    rte->eref = makeAlias("*RESULT*", NIL);
    return rte;
  }

  RangeTblEntry* copy_entry(int rtindex) {
    RangeTblEntry* const rte = copy_of(rt_fetch(rtindex, parse_.rtable));
    if (rte->rtekind == RTE_SUBQUERY) {
      needs_unplanned_expressions_ |= rte->inh || rte->lateral;
      // A UNION ALL that has been flattened.
      rte->inh = false;
    }
#if PG_VERSION_NUM >= 180000
    rte->groupexprs = NIL;
    if (is_removed_self_join(rtindex))
      result_.obstacle = "the query joins a table to itself by a unique key; name it once";
#endif
    List* policies = NIL;
    for (List* const quals : Each<List*>(rte->securityQuals))
      policies = lappend(policies, quals == NIL ? makeBoolConst(true, false) : copy_quals(quals));
    rte->securityQuals = policies;
    rte->functions = copy_expression(rte->functions);
    // A subquery among its arguments is now a Param, so this time the function's body may be inlined.
    needs_unplanned_expressions_ |= may_hold_a_subquery(node_as(rte->functions));
    // Citus keeps numbers of its own in that field of a table's entry.
    if (rte->rtekind == RTE_VALUES) rte->values_lists = copy_expression(rte->values_lists);
    rte->tablefunc = copy_expression(rte->tablefunc);
    rte->tablesample = copy_expression(rte->tablesample);
    return rte;
  }

#if PG_VERSION_NUM >= 180000
  // Removing one rewrites the Query's Vars, and leaves its join tree as it was.
  bool is_removed_self_join(int rtindex) const {
    const RangeTblEntry& rte = *rt_fetch(rtindex, parse_.rtable);
    if (rte.rtekind != RTE_RELATION || grouping_.root->simple_rel_array[rtindex] != nullptr) return false;
    for (const RangeTblEntry* const other : Each<RangeTblEntry*>(parse_.rtable)) {
      if (other != &rte && other->rtekind == RTE_RELATION && other->relid == rte.relid) return true;
    }
    return false;
  }

  // The server keeps a condition from WHERE if it could split a group. It tells that by Vars that are gone
  // now, so it would move the copy's.
  bool has_having_kept_from_where() const {
    PlannerInfo* const root = grouping_.root;
    for (Node* const qual : Each<Node*>(node_as<List>(parse_.havingQual))) {
      if (contain_var_clause(qual) && !contain_agg_clause(qual) && !contain_volatile_functions(qual) &&
          !contain_subplans(qual) && !bms_is_member(root->group_rtindex, pull_varnos(root, qual)))
        return true;
    }
    return false;
  }
#endif

  // The CTEs stay with `root`, which has planned them.
  static void make_one_level_deeper(Query* query) {
    IncrementVarSublevelsUp(node_as(query), 1, 1);
    for_each_range_table_entry(query, [](RangeTblEntry& rte, Index depth) {
      if (rte.rtekind == RTE_CTE && rte.ctelevelsup == depth) ++rte.ctelevelsup;
    });
  }

  const Grouping& grouping_;
  const Query& parse_;
  GroupingQuery result_;
  Bitmapset* used_entries_ = nullptr;
  bool has_subplans_ = false;
  bool needs_unplanned_expressions_ = false;
};

// Its own subqueries have been planned apart from it, and of some only a Param is left in its Query.
bool subplan_is_volatile(const PlannerGlobal& glob, const SubPlan& subplan) {
  const void* const top = list_nth(glob.subroots, subplan.plan_id - 1);
  for (const PlannerInfo* const subroot : Each<PlannerInfo*>(glob.subroots)) {
    const PlannerInfo* above = subroot;
    while (above != nullptr && above != top) above = above->parent_root;
    if (above != nullptr && contain_volatile_functions(node_as(subroot->parse))) return true;
  }
  return false;
}

}  // namespace

GroupingQuery query_of_grouping(const Grouping& grouping) { return QueryCopier(grouping).copy(); }

bool may_hold_a_subquery(Node* tree) {
  return contain_node(tree, [](Node* node) {
    return IsA(node, SubPlan) || (IsA(node, Param) && node_as<Param>(node)->paramkind == PARAM_EXEC);
  });
}

bool calls_volatile_function(PlannerInfo* root, Node* tree) {
  return contain_volatile_functions(tree) || contain_node(tree, [&](Node* node) {
           return IsA(node, SubPlan) && subplan_is_volatile(*root->glob, *node_as<SubPlan>(node));
         });
}

}  // namespace ballpark::postgres
