#include "planner/obstacle.hpp"

#include "rollup/catalog/partials.hpp"
#include "scan/sketch_loops.hpp"

extern "C" {
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

// Only the source's columns have names here. Those of other relations, and subqueries, are shown as "...".
const char* quote_part(Node* part, const KeyMatching& keys) {
  Node* const of_source = mutate_tree(without_nullingrels(part), [&](Node* node) -> Node* {
    if (keys.is_source_column(node))
      return make_var(node_as<Var>(node)->varattno, exprType(node), exprTypmod(node), exprCollation(node));
    const bool is_hidden = IsA(node, Var) || IsA(node, SubPlan) || IsA(node, PlaceHolderVar) ||
                           IsA(node, GroupingFunc) || (IsA(node, Param) && !is_extern_param(node));
    return is_hidden ? make_param(-1, exprType(node)) : nullptr;
  });
  char* const sql = pstrdup(deparse(of_source, keys.definition().source));
  for (char* gap = sql; (gap = strstr(gap, "$-1")) != nullptr;) std::fill_n(gap, 3, '.');
  return sql;
}

const char* describe_column(const Obstacle& obstacle, const KeyMatching& keys) {
  const char* const part = psprintf("%s %s", obstacle.text, quote_part(obstacle.part, keys));
  const AttrNumber attnum = obstacle.column->varattno;
  if (attnum <= 0)
    return psprintf("%s reads a whole row or a system column; name the columns that it needs", part);
  const char* const name = quote_identifier(get_attname(keys.definition().source, attnum, false));
  if (keys.place_of(attnum) >= 0) {
    return psprintf(
        "%s could tell equal values of %s apart, as 1.0 from 1.00; only compare that key, or add the "
        "expression to the roll-up's GROUP BY",
        part, name);
  }
  if (keys.is_time_column(attnum)) {
    return psprintf(
        "%s could differ between any two values of %s in a group; compare that column with a bound, or cut "
        "it "
        "into units with date_trunc, date_bin, a cast to date or a division",
        part, name);
  }
  return psprintf("%s reads %s, which the keys do not decide; add it to the roll-up's GROUP BY", part, name);
}

const char* describe_aggregate(Node* aggref, const KeyMatching& keys, bool is_nullable) {
  const Aggref& call = *node_as<Aggref>(aggref);
  const bool reads_only_source = !contain_node(aggref, [&](Node* node) {
    return IsA(node, Param) || IsA(node, SubPlan) || (IsA(node, Var) && !keys.is_source_column(node));
  });
  const char* cure = "add it to the roll-up's outputs";
  if (call.aggdistinct != NIL) {
    cure = "add its columns to the roll-up's GROUP BY, or count with hll_distinct";
  } else if (output_rule_of(aggref) == nullptr || call.aggorder != NIL) {
    cure = "no roll-up can keep that aggregate, so write it with one that can";
  } else if (!reads_only_source || (is_nullable && contain_nonstrict_functions(node_as(call.args)))) {
    cure = "aggregate the source's own column in a subquery, and join afterwards";
  } else if (has_seed(call)) {
    cure = "a seed promises the scan's own answer, so leave it out";
  }
  return psprintf("%s cannot be had from its outputs; %s", quote_part(aggref, keys), cure);
}

}  // namespace

const char* describe(const Obstacle& obstacle, const KeyMatching* keys) {
  switch (obstacle.kind) {
    case Obstacle::Kind::reads_no_key:
      return describe_column(obstacle, *keys);
    case Obstacle::Kind::aggregate:
    case Obstacle::Kind::aggregate_over_outer_join:
      return describe_aggregate(obstacle.part, *keys, obstacle.kind != Obstacle::Kind::aggregate);
    case Obstacle::Kind::volatile_function:
      return psprintf(
          "%s %s calls a volatile function, which must run for each row; move it out of the grouping",
          obstacle.text, quote_part(obstacle.part, *keys));
    case Obstacle::Kind::time_from_subquery:
      return psprintf(
          "%s %s takes a bound, a unit or a zone from a subquery, which a scan might never run; pass that as "
          "a parameter",
          obstacle.text, quote_part(obstacle.part, *keys));
    case Obstacle::Kind::lacks_condition:
      return psprintf(
          "it holds only the rows where %s; add that to the query's WHERE, or take it out of the roll-up's",
          quote_part(obstacle.part, *keys));
    default:
      return obstacle.text;
  }
}

}  // namespace ballpark::postgres
