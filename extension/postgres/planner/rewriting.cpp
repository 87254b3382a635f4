#include "planner/rewriting.hpp"

#include "planner/aggregate_matching.hpp"
#include "planner/grouping.hpp"
#include "planner/time_uses.hpp"

namespace ballpark::postgres {
namespace {

// From 18 its arguments need not be equal() to the groups that they name.
Node* with_rewritten_groups(const GroupingFunc& original, List* references, List* rewritten_groups) {
  GroupingFunc* const call = copy_of(&original);
  for (int argument = 0; argument < list_length(call->refs); ++argument) {
    for (int group = 0; group < list_length(references); ++group) {
      if (list_nth_int(references, group) == list_nth_int(call->refs, argument))
        lfirst(list_nth_cell(call->args, argument)) = copy_of(node_as(list_nth(rewritten_groups, group)));
    }
  }
  return node_as(call);
}

class Rewriter {
 public:
  Rewriter(PlannerInfo* root, Query* query, const KeyMatching& keys)
      : root_(root), query_(query), keys_(keys), time_uses_(root, keys) {}

  Obstacle run(TimeTerms* time) {
    require_conditions_of_rollup();
    rewrite_jointree(node_as(query_->jointree));
    rewrite_range_table();
    rewrite_outputs();
    if (time != nullptr && !obstacle_) *time = time_uses_.finish();
    return obstacle_;
  }

 private:
  void refuse(Obstacle obstacle) {
    if (!obstacle_) obstacle_ = obstacle;
  }

  // For what the server works out for each row. `rewritten` is null if the keys do not decide it.
  Node* checked(const char* clause, Node* expr, const KeyMatching& keys, Node* rewritten) {
    if (calls_volatile_function(root_, expr)) refuse({Obstacle::Kind::volatile_function, clause, expr});
    if (!obstacle_ && !time_uses_.try_add(rewritten))
      refuse({Obstacle::Kind::time_from_subquery, clause, expr});
    if (rewritten != nullptr || expr == nullptr) return rewritten;
    refuse({Obstacle::Kind::reads_no_key, clause, expr, keys.column_in_the_way(expr)});
    return expr;
  }

  void require_conditions_of_rollup() {
    List* quals = NIL;
    for (const RestrictInfo* const rinfo :
         Each<RestrictInfo*>(root_->simple_rel_array[keys_.rtindex()]->baserestrictinfo))
      quals = lappend(quals, rinfo->clause);
    for (Node* const needed : Each<Node*>(keys_.quals())) {
      if (!predicate_implied_by(lappend(NIL, needed), quals, false))
        refuse({Obstacle::Kind::lacks_condition, nullptr, needed});
    }
  }

  Node* rewrite_quals(const char* clause, Node* quals, const KeyMatching& keys) {
    List* kept = NIL;
    for (Node* const qual : Each<Node*>(make_ands_implicit(node_as<Expr>(quals)))) {
      // It holds for all the roll-up's rows, though it need not for an outer join's row of NULLs.
      if (!keys.is_nullable() && predicate_implied_by(lappend(NIL, qual), keys.quals(), false)) continue;
      kept = lappend(kept, checked(clause, qual, keys, keys.as_value(qual)));
    }
    return node_as(make_ands_explicit(kept));
  }

  // Returns whether the source is in this part of the tree. The outer joins are found on the way up from it.
  bool rewrite_jointree(Node* node) {
    if (IsA(node, RangeTblRef))
      return node_as<RangeTblRef>(node)->rtindex == static_cast<int>(keys_.rtindex());
    if (IsA(node, FromExpr)) {
      FromExpr& from = *node_as<FromExpr>(node);
      bool has_source = false;
      for (Node* const member : Each<Node*>(from.fromlist)) has_source |= rewrite_jointree(member);
      from.quals = rewrite_quals("the condition", from.quals, keys_.above(outer_joins_));
      return has_source;
    }
    JoinExpr& join = *node_as<JoinExpr>(node);
    const bool is_on_left = rewrite_jointree(join.larg);
    const bool is_on_right = rewrite_jointree(join.rarg);
    join.quals = rewrite_quals("the join's condition", join.quals, keys_.above(outer_joins_));
    if (is_on_right && (join.jointype == JOIN_SEMI || join.jointype == JOIN_ANTI)) multiplies_rows_ = false;
    const bool makes_nulls = is_on_left
                                 ? join.jointype == JOIN_FULL || join.jointype == JOIN_RIGHT
                                 : is_on_right && IS_OUTER_JOIN(join.jointype) && join.jointype != JOIN_RIGHT;
    if (makes_nulls && join.rtindex != 0) outer_joins_ = bms_add_member(outer_joins_, join.rtindex);
    return is_on_left || is_on_right;
  }

  void rewrite_range_table() {
    const KeyMatching keys = keys_.above(outer_joins_);
    int rtindex = 0;
    for (RangeTblEntry* const rte : Each<RangeTblEntry*>(query_->rtable)) {
      ++rtindex;
      for (int level = 0; level < list_length(rte->securityQuals); ++level) {
        ListCell* const policy = list_nth_cell(rte->securityQuals, level);
        lfirst(policy) = rewrite_quals("the row security policy", node_as(lfirst(policy)), keys_);
      }
      if (rte->lateral && rte->rtekind != RTE_RESULT)
        rewrite_lateral(*rte, root_->simple_rel_array[rtindex], keys);
    }
  }

  void rewrite_lateral(RangeTblEntry& rte, const RelOptInfo* rel, const KeyMatching& keys) {
    constexpr const char* clause = "the LATERAL reference";
    for (RangeTblFunction* const function : Each<RangeTblFunction*>(rte.functions))
      function->funcexpr = checked(clause, function->funcexpr, keys, keys.as_value(function->funcexpr));
    if (rte.rtekind == RTE_FUNCTION || rel == nullptr) return;
    // The rest are left as they are, so they may read only the source's columns that the stand-in fills in.
    for (Node* const reference : Each<Node*>(rel->lateral_vars)) {
      // The subquery's own copy of the placeholder still has the SubLink, which nothing would plan.
      if (rte.rtekind == RTE_SUBQUERY && may_hold_a_subquery(reference)) {
        refuse(Obstacle::stated(
            "a LATERAL subquery reads an output that is itself a subquery; write that output as a join"));
      }
      contain_node(reference, [&](Node* node) {
        if (keys.is_source_column(node)) checked(clause, node, keys, keys.as_value(node));
        return false;
      });
    }
    for (void* const part :
         std::array<void*, 4>{rte.subquery, rte.rtekind == RTE_VALUES ? rte.values_lists : NIL, rte.tablefunc,
                              rte.tablesample}) {
      if (calls_volatile_function(root_, node_as(part)))
        refuse(Obstacle::stated("a LATERAL relation calls a volatile function, which must run for each row"));
    }
  }

  // ORDER BY ... USING lends its operator to the grouping, and that may tell a key's equal values apart.
  bool has_usual_equality(const TargetEntry& group) const {
    return get_sortgroupref_clause(group.ressortgroupref, query_->groupClause)->eqop ==
           lookup_type_cache(exprType(node_as(group.expr)), TYPECACHE_EQ_OPR)->eq_opr;
  }

  // The server finds a group's expressions in the outputs by equal(), so both must be rewritten alike.
  void rewrite_outputs() {
    const KeyMatching keys = keys_.above(outer_joins_);
    List* groups = NIL;
    List* rewritten_groups = NIL;
    List* references = NIL;
    for (TargetEntry* const target : Each<TargetEntry*>(query_->targetList)) {
      if (target->ressortgroupref == 0) continue;
      Node* const group = node_as(target->expr);
      Node* const rewritten =
          checked("the GROUP BY", group, keys,
                  has_usual_equality(*target) ? keys.as_group(group) : keys.as_value(group));
      if (query_->groupingSets != NIL && list_member(rewritten_groups, rewritten) &&
          !list_member(groups, group))
        refuse(
            Obstacle::stated("its grouping sets have one expression written in two ways; write it in one"));
      groups = lappend(groups, group);
      references = lappend_int(references, static_cast<int>(target->ressortgroupref));
      rewritten_groups = lappend(rewritten_groups, rewritten);
    }
    // A stored partial splits no group.
    const auto replace = [&](Node* aggref) {
      Node* const from_keys = AggregateMatching(keys.without_time(), multiplies_rows_).replace(aggref);
      return from_keys != nullptr ? from_keys : AggregateMatching(keys, multiplies_rows_).replace(aggref);
    };
    const auto rewrite = [&](Node* node) -> Node* {
      for (int i = 0; i < list_length(groups); ++i) {
        if (equal(node, list_nth(groups, i))) return copy_of(node_as(list_nth(rewritten_groups, i)));
      }
      if (IsA(node, GroupingFunc))
        return with_rewritten_groups(*node_as<GroupingFunc>(node), references, rewritten_groups);
      // It depends on a primary key that is grouped by.
      if (keys.is_source_column(node)) return checked("the output", node, keys, keys.as_group(node));
      if (!IsA(node, Aggref)) return nullptr;
      Node* const replaced = obstacle_ ? node : replace(node);
      if (replaced == nullptr)
        refuse({keys.is_nullable() ? Obstacle::Kind::aggregate_over_outer_join : Obstacle::Kind::aggregate,
                nullptr, node});
      return checked("the aggregate", node, keys, replaced == nullptr ? node : replaced);
    };
    query_->targetList = node_as<List>(mutate_tree(node_as(query_->targetList), rewrite));
    query_->havingQual = mutate_tree(query_->havingQual, rewrite);
  }

  PlannerInfo* root_;
  Query* query_;
  const KeyMatching& keys_;
  TimeUses time_uses_;
  Obstacle obstacle_;
  // Those so far that may put NULLs in the place of the source's row.
  Relids outer_joins_ = nullptr;
  bool multiplies_rows_ = true;
};

}  // namespace

Obstacle rewrite_for_stand_in(PlannerInfo* root, Query* query, const KeyMatching& keys, TimeTerms* time) {
  return Rewriter(root, query, keys).run(time);
}

}  // namespace ballpark::postgres
