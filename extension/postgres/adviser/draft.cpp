#include "adviser/draft.hpp"

#include "adviser/typical_constants.hpp"
#include "estimates/sketch_calls.hpp"
#include "planner/rewriting.hpp"
#include "planner/time/split_cost.hpp"
#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/partials.hpp"
#include "server/identity.hpp"

extern "C" {
#include <catalog/pg_operator_d.h>
#include <catalog/pg_proc_d.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

// Up to this many values, a column is a better key than an expression of it, as other queries can use it too.
constexpr double most_values_of_a_plain_key = 1000;
// Up to this many, a condition inside an aggregate becomes a key, and is not stored with the aggregate.
constexpr double most_values_of_a_condition = 20;
// So that the search ends, whatever the planner answers.
constexpr int most_cures = 200;

std::span<PartialAggregate> partials_of(Node* aggref, int first_index) {
  ViewColumn column{
      .name = "output", .expression = aggref, .rule = nullptr, .index = 0, .answer_parameter = nullptr};
  return read_output("rollup_advise", column, first_index);
}

Definition definition_of(const Draft& draft, Oid source, size_t unit = hour_unit) {
  List* keys = draft.time ? lappend(list_copy(draft.keys), draft.time.key(unit)) : draft.keys;
  if (keys == NIL) keys = lappend(NIL, make_int4_const(0));
  Definition definition{
      .source = source,
      .keys = new_array<GroupKey>(list_length(keys)),
      .partials = new_array<PartialAggregate>(most_partials_of_an_output * list_length(draft.outputs) + 1),
      .columns = {},
      .quals = NIL,
      .has_row_when_empty = false};
  GroupKey* next_key = definition.keys.data();
  for (Node* const key : Each<Node*>(keys)) *next_key++ = {"key", key};
  size_t count = 0;
  definition.partials[count++] = row_count_partial("row_count");
  for (Node* const output : Each<Node*>(draft.outputs)) {
    for (const PartialAggregate& partial : partials_of(output, static_cast<int>(count)))
      definition.partials[count++] = partial;
  }
  definition.partials = definition.partials.first(count);
  return definition;
}

// Reading a value runs the checks of any domain in it, with the rights of whoever parses the statement.
bool may_hold_a_domain(Oid type) {
  if (type < FirstNormalObjectId) return false;
  if (const Oid element = get_element_type(type)) return may_hold_a_domain(element);
  return get_typtype(type) != TYPTYPE_BASE && get_typtype(type) != TYPTYPE_ENUM;
}

Oid operator_of(Node* node) {
  if (IsA(node, ScalarArrayOpExpr)) return node_as<ScalarArrayOpExpr>(node)->opno;
  const bool has_operator = IsA(node, OpExpr) || IsA(node, DistinctExpr) || IsA(node, NullIfExpr);
  return has_operator ? reinterpret_cast<OpExpr*>(node)->opno : InvalidOid;
}

// It would be worked out with the reader's rights, and the query's sender may own a function in it. The owner
// of an operator or a type could put another under its name before the statement is run.
bool has_code_unsafe_for(Oid reader, Node* expr) {
  const auto is_unsafe = [&](SysCacheIdentifier cache, AttrNumber owner_column, Oid object) {
    return !has_privs_of_role(GetSysCacheOid1(cache, owner_column, ObjectIdGetDatum(object)), reader);
  };
  for (const Oid funcid : Each<Oid>(pull_funcids(expr))) {
    if (!is_written_in_c(funcid) && is_unsafe(PROCOID, Anum_pg_proc_proowner, funcid)) return true;
  }
  return contain_node(expr, [&](Node* node) {
    if (const Oid opno = operator_of(node))
      return opno >= FirstNormalObjectId && is_unsafe(OPEROID, Anum_pg_operator_oprowner, opno);
    if (IsA(node, Const) || IsA(node, RelabelType))
      return may_hold_a_domain(exprType(node)) || is_unsafe(TYPEOID, Anum_pg_type_typowner, exprType(node));
    return IsA(node, CoerceToDomain);
  });
}

// One query's bad type or precision must not fail the pass that makes all the queries' sketches.
void check_outputs(const Draft& draft) {
  for (Node* const output : Each<Node*>(draft.outputs)) {
    check_output("rollup_advise", {.name = "output",
                                   .expression = output,
                                   .rule = output_rule_of(output),
                                   .index = 0,
                                   .answer_parameter = nullptr});
  }
}

bool can_be_grouped_by(Oid type) {
  const TypeCacheEntry& found = *lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_HASH_EXTENDED_PROC);
  return type != RECORDOID && OidIsValid(found.lt_opr) && OidIsValid(found.hash_extended_proc);
}

// Those nodes that make a value of their own, and do not only pass one on or join conditions.
bool is_computation(Node* node) {
  constexpr std::array tags{T_FuncExpr,   T_OpExpr,     T_CoalesceExpr, T_CaseExpr,        T_CoerceViaIO,
                            T_NullIfExpr, T_MinMaxExpr, T_NullTest,     T_SubscriptingRef, T_FieldSelect};
  return std::ranges::find(tags, nodeTag(node)) != tags.end();
}

// Most such conditions ask for one value of many, and the next query will ask for another.
bool is_comparison_with_a_constant(Node* expr) {
  if (exprType(expr) != BOOLOID || IsA(expr, NullTest)) return false;
  return contain_node(expr, [](Node* node) { return IsA(node, Const) || IsA(node, CaseTestExpr); });
}

// Adds the conditions of a CASE, and of those in its results, to one list, and the results to the other.
void split_case(Node* expr, List*& conditions, List*& results) {
  if (!IsA(without_relabeling(expr), CaseExpr)) {
    results = lappend(results, expr);
    return;
  }
  const CaseExpr& choice = *node_as<CaseExpr>(without_relabeling(expr));
  if (choice.arg != nullptr) conditions = lappend(conditions, choice.arg);
  for (const CaseWhen* const when : Each<CaseWhen*>(choice.args)) {
    conditions = lappend(conditions, when->expr);
    split_case(node_as(when->result), conditions, results);
  }
  split_case(node_as(choice.defresult), conditions, results);
}

bool has_parameter(Node* expr) { return contain_node(expr, &is_extern_param); }

// The planner's estimate of the split groups passes over an expression with an unknown value. That is right
// for a bound, and not for `extract(hour FROM at) = $1`.
bool may_hide_a_unit(const TimeTerms& time) {
  if (!has_parameter(node_as(time.parameters))) return false;
  for (const TimeColumn* const column : Each<TimeColumn*>(time.columns)) {
    for (Node* const expr : Each<Node*>(column->expressions)) {
      const bool is_bound = exprType(expr) == BOOLOID && is_opclause(expr) &&
                            list_member(node_as<OpExpr>(expr)->args, column->var);
      if (!is_bound && contain_node(expr, [](Node* node) { return IsA(node, Param); })) return true;
    }
  }
  return false;
}

class Drafter {
 public:
  Drafter(const GroupedTable& table, Oid reader) : table_(table), reader_(reader) {}

  const char* run(Draft& result) {
    obstacle_ = obstacle_with(draft_);
    for (int cures = 0; obstacle_ && cures < most_cures && cure();) ++cures;
    result = draft_;
    if (!obstacle_) {
      check_outputs(draft_);
      return nullptr;
    }
    const char* const reason =
        psprintf("even with the best roll-up for it, %s",
                 table_.obstacle_with({definition_of(draft_, table_.relid()), *table_.rel}));
    // A reason ends with its cure, after a semicolon. To add a key or an output has been tried.
    const char* cure = users_cure();
    if (cure == nullptr && strstr(reason, "; add it") != nullptr)
      cure = "no key or output can be advised for that";
    return cure == nullptr ? reason
                           : psprintf("%s; %s", pnstrdup(reason, std::string_view(reason).rfind("; ")), cure);
  }

 private:
  // What the user could do about the obstacle, or null.
  const char* users_cure() const {
    Node* const part = obstacle_.part;
    if (part == nullptr || obstacle_.kind == Obstacle::Kind::volatile_function) return nullptr;
    const Estimates current = estimates_switched_on();
    if (is_exact_aggregate(part, {!current.distinct, !current.percentiles})) {
      return psprintf("set %s to on, if an estimate will do",
                      is_exact_aggregate(part, {.distinct = true}) ? distinct_setting : percentiles_setting);
    }
    // A condition's own parameter is no obstacle, but one in what it compares is.
    List* const operands =
        is_opclause(part) && exprType(part) == BOOLOID ? node_as<OpExpr>(part)->args : lappend(NIL, part);
    for (Node* const operand : Each<Node*>(operands)) {
      if (contain_var_clause(operand) && !IsA(operand, ScalarArrayOpExpr) &&
          (has_parameter(operand) || has_typical_constant(operand, table_.grouping.typical_constants)))
        return "give rollup_advise the query with its constants written out";
    }
    return nullptr;
  }

  Obstacle obstacle_with(const Draft& draft) const {
    CHECK_FOR_INTERRUPTS();
    const KeyMatching keys(definition_of(draft, table_.relid()), *table_.rel);
    return rewrite_for_stand_in(table_.grouping.root, copy_of(table_.query), keys);
  }

  // Takes the draft if it gets past the obstacle.
  bool try_draft(const Draft& draft) {
    const Obstacle next = obstacle_with(draft);
    if (next.kind == obstacle_.kind && equal(next.part, obstacle_.part) &&
        equal(next.column, obstacle_.column))
      return false;
    List* const new_keys = list_difference(draft.keys, draft_.keys);
    draft_ = draft;
    if (const char* const cure = new_keys == NIL ? nullptr : users_cure()) {
      draft_.curable_keys = list_concat(new_keys, draft_.curable_keys);
      const char* const others = draft_.cure_for_keys;
      if (others == nullptr) {
        draft_.cure_for_keys = cure;
      } else if (strstr(others, cure) == nullptr) {
        draft_.cure_for_keys = psprintf("%s; and %s", others, cure);
      }
    }
    obstacle_ = next;
    return true;
  }

  bool cure() {
    if (obstacle_.kind == Obstacle::Kind::reads_no_key && obstacle_.column != nullptr &&
        obstacle_.column->varattno > 0) {
      Node* const part = obstacle_.part;
      Var* const column = obstacle_.column;
      return try_draft(with_best_keys(draft_, part, column)) ||
             try_draft(with_expressions(draft_, part, column)) ||
             try_draft(with_key(draft_, node_as(column)));
    }
    const bool is_aggregate = obstacle_.kind == Obstacle::Kind::aggregate ||
                              obstacle_.kind == Obstacle::Kind::aggregate_over_outer_join;
    return is_aggregate && cure_aggregate(node_as<Aggref>(obstacle_.part));
  }

  bool cure_aggregate(Aggref* aggref) {
    List* conditions = aggref->aggfilter == nullptr ? NIL : lappend(NIL, aggref->aggfilter);
    List* results = NIL;
    if (aggref->args != NIL)
      split_case(node_as(linitial(arguments_of(node_as(aggref)))), conditions, results);
    Draft by_conditions = with_all_keys(draft_, conditions);
    for (Node* const result : Each<Node*>(results))
      by_conditions = with_output(by_conditions, aggref, result, nullptr);

    bool has_few_values = true;
    for (Node* const key : Each<Node*>(list_difference(by_conditions.keys, draft_.keys)))
      has_few_values &= values_of(key) <= most_values_of_a_condition;
    Node* const argument = results == NIL ? nullptr : node_as(linitial(arguments_of(node_as(aggref))));
    return (has_few_values && try_draft(by_conditions)) ||
           try_draft(with_output(draft_, aggref, argument, aggref->aggfilter)) || try_draft(by_conditions) ||
           try_draft(with_all_keys(draft_, list_concat(arguments_of(node_as(aggref)), conditions)));
  }

  // By the table's statistics.
  double values_of(Node* key) const {
    key = copy_of(key);
    ChangeVarNodes(key, 1, static_cast<int>(table_.rel->relid), 0);
    VariableStatData statistics;
    examine_variable(table_.grouping.root, key, 0, &statistics);
    bool is_default = false;
    const double values = get_variable_numdistinct(&statistics, &is_default);
    ReleaseVariableStats(statistics);
    return values;
  }

  bool can_be_stored(Node* expr) const {
    const bool has_foreign_part = contain_node(expr, [&](Node* node) {
      if (IsA(node, Var)) return !table_.is_column(node) || node_as<Var>(node)->varattno <= 0;
      return IsA(node, Param) || IsA(node, SubPlan) || IsA(node, PlaceHolderVar) || IsA(node, GroupingFunc) ||
             (IsA(node, Aggref) && node != expr);
    });
    return !has_foreign_part && contain_var_clause(expr) && !contain_mutable_functions(expr) &&
           !expression_returns_set(expr) && !has_typical_constant(expr, table_.grouping.typical_constants) &&
           !has_code_unsafe_for(reader_, expr);
  }

  bool can_be_key(Node* expr) const { return can_be_stored(expr) && can_be_grouped_by(exprType(expr)); }

  Draft with_key(Draft draft, Node* expr) const {
    if (can_be_key(expr)) draft.keys = list_append_unique(list_copy(draft.keys), table_.as_own(expr));
    return draft;
  }

  // The largest expressions of the column in `part` that can be keys.
  Draft with_expressions(Draft draft, Node* part, const Var* column) const {
    const bool is_group = tlist_member(node_as<Expr>(part), table_.query->targetList) != nullptr;
    mutate_tree(part, [&](Node* node) -> Node* {
      const bool is_key = table_.is_column(node) || (is_computation(node) && can_be_key(node) &&
                                                     (is_group || !is_comparison_with_a_constant(node)));
      if (!is_key) return nullptr;
      if (bms_is_member(column->varattno, pull_attnums(node))) draft = with_key(draft, node);
      return node;
    });
    return draft;
  }

  Draft with_best_keys(Draft draft, Node* part, Var* column) const {
    if (column->varattno <= 0) return draft;
    const RangeColumn time = as_range_column(table_.grouping.root, column);
    if (time && (!draft.time || equal(draft.time.column, time.column))) {
      draft.time = time;
      return draft;
    }
    const bool is_plain = column->vartype == DATEOID ||
                          (!lacks_equalimage(node_as(column)) &&
                           values_of(table_.as_own(node_as(column))) <= most_values_of_a_plain_key);
    return is_plain ? with_key(draft, node_as(column)) : with_expressions(draft, part, column);
  }

  Draft with_all_keys(Draft draft, List* parts) const {
    for (Node* const part : Each<Node*>(parts)) {
      contain_node(part, [&](Node* node) {
        if (table_.is_column(node)) draft = with_best_keys(draft, part, node_as<Var>(node));
        return false;
      });
    }
    return draft;
  }

  // What a roll-up would store for the aggregate, if it had that first argument and that filter.
  Draft with_output(Draft draft, const Aggref* aggref, Node* argument, Expr* filter) const {
    Aggref* const call = copy_of(aggref);
    if (output_rule_of(node_as(call)) == nullptr || call->aggdistinct != NIL || call->aggorder != NIL)
      return draft;
    if (argument != nullptr) node_as<TargetEntry>(linitial(call->args))->expr = node_as<Expr>(argument);
    call->aggfilter = filter;
    call->aggno = call->aggtransno = -1;
    Node* const stored = partials_of(node_as(call), 0)[0].call;
    if (can_be_stored(stored))
      draft.outputs = list_append_unique(list_copy(draft.outputs), table_.as_own(stored));
    return draft;
  }

  const GroupedTable& table_;
  Oid reader_;
  Draft draft_;
  Obstacle obstacle_;
};

}  // namespace

bool GroupedTable::is_column(Node* node) const {
  return IsA(node, Var) && node_as<Var>(node)->varno == static_cast<int>(rel->relid);
}

Node* GroupedTable::as_own(Node* expr) const {
  return mutate_tree(expr, [&](Node* node) {
    if (!is_column(node)) return static_cast<Node*>(nullptr);
    return make_var(node_as<Var>(node)->varattno, exprType(node), exprTypmod(node), exprCollation(node));
  });
}

const char* GroupedTable::obstacle_with(const KeyMatching& keys) const {
  const Obstacle obstacle = rewrite_for_stand_in(grouping.root, copy_of(query), keys);
  return obstacle ? describe(obstacle, &keys) : nullptr;
}

double GroupedTable::share_of_split_groups(const Draft& draft, size_t unit) const {
  const KeyMatching keys(definition_of(draft, relid(), unit), *rel);
  TimeTerms time;
  if (rewrite_for_stand_in(grouping.root, copy_of(query), keys, &time)) return 1;
  if (unit > hour_unit && may_hide_a_unit(time)) return 1;
  // At these prices the cost is that share.
  for (TimeColumn* const column : Each<TimeColumn*>(time.columns))
    column->prices = {.of_a_range = 0, .of_all_rows = 1};
  return expected_splits(grouping.root, time).cost;
}

const char* draft_rollup(const GroupedTable& table, Oid reader, Draft& draft) {
  return Drafter(table, reader).run(draft);
}

}  // namespace ballpark::postgres
