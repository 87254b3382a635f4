#include "planner/aggregate_matching.hpp"

#include "rollup/catalog/partials.hpp"
#include "scan/sketch_loops.hpp"

extern "C" {
#include <catalog/pg_namespace_d.h>
#include <optimizer/clauses.h>
}

namespace ballpark::postgres {
namespace {

bool is_constant(void* expression) {
  return IsA(expression, Const) && !node_as<Const>(expression)->constisnull;
}

int64 integer_in(void* constant) { return DatumGetInt64(node_as<Const>(constant)->constvalue); }

// With none of the planner's numbering, which belongs to the plan that it came from.
Aggref* fresh_copy(Node* aggref) {
  Aggref* const call = copy_of(node_as<Aggref>(aggref));
  call->aggno = call->aggtransno = -1;
#if PG_VERSION_NUM >= 160000
  call->aggpresorted = false;
#endif
  return call;
}

// Whether a roll-up's partials could give what the scan would.
bool can_be_served(const rollup::OutputRule& rule, const Aggref& aggref, List* arguments) {
  if (aggref.aggdistinct != NIL || aggref.aggorder != NIL) return false;
  // A seed promises the same answer as the last scan.
  if (has_seed(aggref)) return false;
  if (rule.answer_parameter < 0) return true;
  void* const parameter = list_nth(arguments, rule.answer_parameter);
  if (!rule.is_top_k()) return !contain_var_clause(node_as(parameter));
  // The scan will say what is wrong with any other k.
  return is_constant(parameter) && is_constant(llast(arguments)) &&
         integer_in(parameter) <= integer_in(llast(arguments));
}

Node* cast_to(Oid type, Node* expr) {
  return coerce_to_target_type(nullptr, expr, exprType(expr), type, -1, COERCION_EXPLICIT,
                               COERCE_EXPLICIT_CAST, -1);
}

// `second` is null for a function of one argument.
Node* call_with_casts(Oid funcid, Node* first, Node* second) {
  Oid* declared = nullptr;
  int declared_count = 0;
  const Oid result = get_func_signature(funcid, &declared, &declared_count);
  List* arguments = lappend(NIL, cast_to(declared[0], first));
  if (second != nullptr) arguments = lappend(arguments, cast_to(declared[1], copy_of(second)));
  return node_as(makeFuncExpr(funcid, result, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}

Node* coalesce_count(Node* count, int64 otherwise) {
  CoalesceExpr* const coalesce = makeNode(CoalesceExpr);
  coalesce->coalescetype = INT8OID;
  coalesce->args = lappend(lappend(NIL, cast_to(INT8OID, count)), make_int8_const(otherwise));
  coalesce->location = -1;
  return node_as(coalesce);
}

// CASE WHEN condition THEN result END
Node* null_unless(Node* condition, Node* result) {
  CaseWhen* const when = makeNode(CaseWhen);
  when->expr = node_as<Expr>(condition);
  when->result = node_as<Expr>(result);
  when->location = -1;
  CaseExpr* const expression = makeNode(CaseExpr);
  expression->casetype = exprType(result);
  expression->args = lappend(NIL, when);
  expression->defresult = node_as<Expr>(make_null_const(result));
  expression->location = -1;
  return node_as(expression);
}

// The function that turns a value and a number of rows into their `sum`, or InvalidOid.
Oid multiplication_for(Oid sum) {
  switch (sum) {
    case F_SUM_INT2:
    case F_SUM_INT4:
      return F_INT8MUL;
    case F_SUM_INT8:
    case F_SUM_NUMERIC:
      return F_NUMERIC_MUL;
    case F_SUM_FLOAT4:
      return F_FLOAT4MUL;
    case F_SUM_FLOAT8:
      return F_FLOAT8MUL;
    default:
      return InvalidOid;
  }
}

// Whether it gives the same answer however often each row comes.
bool ignores_repeats(const Aggref& aggref) {
  if (aggref.aggdistinct != NIL || OidIsValid(sort_function_of(aggref.aggfnoid))) return true;
  const std::optional<OwnAggregate> own = own_aggregate(aggref.aggfnoid);
  if (!own || own->aggregate->input != Input::value) return false;
  const Kind kind = own->aggregate->kind;
  return kind == Kind::hll || kind == Kind::linear || kind == Pcsa::own_kind || kind == Theta::own_kind ||
         (kind == Kind::exact && own->aggregate->answer == Answer::estimate);
}

// A varchar or a domain reaches an aggregate under another type's label, or not, as the call requires.
List* with_bare_value(List* arguments) {
  return arguments == NIL
             ? NIL
             : lcons(without_relabeling(node_as(linitial(arguments))), list_copy_tail(arguments, 1));
}

// The sum of the integer that `argument` turns into numeric or a wider integer, or null.
Aggref* sum_before_widening(Node* argument) {
  if (!IsA(argument, FuncExpr)) return nullptr;
  List* const integer = node_as<FuncExpr>(argument)->args;
  switch (node_as<FuncExpr>(argument)->funcid) {
    case F_NUMERIC_INT2:
    case F_INT4_INT2:
    case F_INT8_INT2:
      return node_as<Aggref>(make_aggref(F_SUM_INT2, integer, nullptr));
    case F_NUMERIC_INT4:
    case F_INT8_INT4:
      return node_as<Aggref>(make_aggref(F_SUM_INT4, integer, nullptr));
    case F_NUMERIC_INT8:
      return node_as<Aggref>(make_aggref(F_SUM_INT8, integer, nullptr));
    default:
      return nullptr;
  }
}

bool is_never_null(Oid relid, AttrNumber attnum) {
  if (attnum <= 0) return false;
  Relation rel = table_open(relid, NoLock);
#if PG_VERSION_NUM >= 180000
  const bool is_valid =
      TupleDescCompactAttr(RelationGetDescr(rel), attnum - 1)->attnullability == ATTNULLABLE_VALID;
#else
  const bool is_valid = TupleDescAttr(RelationGetDescr(rel), attnum - 1)->attnotnull;
#endif
  table_close(rel, NoLock);
  return is_valid;
}

Oid division_of(Oid sum_type) {
  if (sum_type == INTERVALOID) return F_INTERVAL_DIV;
  return sum_type == FLOAT8OID ? F_FLOAT8DIV : F_NUMERIC_DIV;
}

// Found with no check of rights, as the reader need have none on the extension's schema.
Oid answer_function_of(const ViewColumn& column, Oid sketch_type) {
  const rollup::OutputRule& rule = *column.rule;
  const bool has_parameter = rule.answer_parameter >= 0;
  const std::array types{sketch_type,
                         has_parameter ? getBaseType(exprType(column.answer_parameter)) : InvalidOid};
  return find_function(extension_schema(), rule.answer_function.data(),
                       std::span<const Oid>(types).first(has_parameter ? 2 : 1));
}

// `value` and `count` merge the column's partials. Each is NULL if no group has a value.
Node* answer_from(const ViewColumn& column, Node* value, Node* count) {
  switch (column.rule->answer) {
    case rollup::AnswerKind::value:
    case rollup::AnswerKind::sum:
      return value;
    case rollup::AnswerKind::value_or_zero:
      return coalesce_count(value, 0);
    case rollup::AnswerKind::mean:
      return call_with_casts(division_of(exprType(value)), value, count);
    case rollup::AnswerKind::function:
      return call_with_casts(answer_function_of(column, exprType(value)), value, column.answer_parameter);
  }
  pg_unreachable();
}

}  // namespace

Node* AggregateMatching::row_count() const {
  Node* const count = keys_.partial_column(0);
  return keys_.is_nullable() ? coalesce_count(count, 1) : count;
}

// The column of the roll-up's own partial, or null if it has none with that argument and filter.
Node* AggregateMatching::stored_partial(const Wanted& wanted, List* arguments, Expr* filter) const {
  arguments = node_as<List>(without_nullingrels(node_as(arguments)));
  Node* const bare_filter = without_nullingrels(node_as(filter));
  Node* const value = arguments == NIL ? nullptr : node_as(linitial(arguments));
  // An outer join's row of NULLs has no partial, so it must be a row that the aggregate would pass over.
  const bool passes_over_nulls =
      (contain_var_clause(value) && !contain_nonstrict_functions(value)) ||
      bms_is_member(static_cast<int>(keys_.rtindex()), find_nonnullable_rels(bare_filter));
  if (keys_.is_nullable() && !passes_over_nulls) return nullptr;

  for (int index = 0; index < keys_.definition().partial_count(); ++index) {
    const Aggref& kept = *node_as<Aggref>(keys_.partial(index));
    if (!equal(kept.aggfilter, bare_filter)) continue;
    if (kept.aggfnoid == F_COUNT_ && wanted.call->aggfnoid == F_COUNT_ANY && value != nullptr &&
        has_no_nulls(value))
      return keys_.partial_column(index);
    if (kept.aggfnoid != wanted.call->aggfnoid || kept.inputcollid != wanted.call->inputcollid) continue;
    List* const kept_arguments = arguments_of(keys_.partial(index));
    if (arguments != NIL && wanted.rule->is_top_k() && is_constant(llast(kept_arguments)) &&
        integer_in(llast(kept_arguments)) >= integer_in(llast(arguments))) {
      llast(kept_arguments) = llast(arguments);
    }
    if (!equal(with_bare_value(kept_arguments), with_bare_value(arguments))) continue;
    if (wanted.merge != rollup::Merge::add || kept.aggfnoid == F_COUNT_ || kept.aggfnoid == F_COUNT_ANY)
      return keys_.partial_column(index);
    // A sum whose values have all been subtracted is 0, with their decimals. Its count comes after it.
    return null_unless(call_with_casts(F_INT8GT, keys_.partial_column(index + 1), make_int8_const(0)),
                       keys_.partial_column(index));
  }
  return nullptr;
}

bool AggregateMatching::has_no_nulls(Node* argument) const {
  return is_constant(argument) ||
         (keys_.is_source_column(argument) &&
          is_never_null(keys_.definition().source, node_as<Var>(argument)->varattno));
}

// For an argument that has one value in all of a group's rows.
Node* AggregateMatching::partial_of_one_value(const Wanted& wanted, Node* value) const {
  if (wanted.merge == rollup::Merge::same_aggregate) return cast_to(wanted.call->aggtype, value);
  if (IsA(value, Const) && node_as<Const>(value)->constisnull) return make_null_const(node_as(wanted.call));
  const Oid multiplication = multiplication_for(wanted.call->aggfnoid);
  return OidIsValid(multiplication) ? call_with_casts(multiplication, value, row_count()) : nullptr;
}

// The same CASE, which chooses between the partials of its results.
Node* AggregateMatching::partial_of_case(const Wanted& wanted, const CaseExpr& original) const {
  CaseExpr* const choice = copy_of(&original);
  choice->casetype = wanted.call->aggtype;
  choice->casecollid = wanted.call->aggcollid;
  bool is_served = true;
  const auto replace = [&](Expr*& part, Node* replacement) {
    is_served &= replacement != nullptr;
    part = node_as<Expr>(replacement);
  };
  if (choice->arg != nullptr) replace(choice->arg, keys_.as_value(node_as(choice->arg)));
  for (CaseWhen* const when : Each<CaseWhen*>(choice->args)) {
    replace(when->expr, keys_.as_value(node_as(when->expr)));
    replace(when->result, partial_of(wanted, node_as(when->result)));
  }
  replace(choice->defresult, partial_of(wanted, node_as(choice->defresult)));
  return is_served ? node_as(choice) : nullptr;
}

// What the partial aggregate of `argument` is for the source's rows that one row of the stand-in stands for.
Node* AggregateMatching::partial_of(const Wanted& wanted, Node* argument) const {
  if (Node* const stored = stored_partial(
          wanted, lcons(argument, list_copy_tail(arguments_of(node_as(wanted.call)), 1)), nullptr))
    return stored;
  const bool is_count = wanted.call->aggfnoid == F_COUNT_ANY;
  if (Node* const value = keys_.as_value(is_count ? make_null_test(argument, IS_NOT_NULL) : argument))
    return is_count ? null_unless(value, row_count()) : partial_of_one_value(wanted, value);
  // As in CASE WHEN ... THEN cents ELSE 0.0 END.
  if (Aggref* const sum = sum_before_widening(argument)) {
    Node* const integer = node_as(linitial(arguments_of(node_as(sum))));
    if (is_count) return partial_of(wanted, integer);
    Node* const narrow = OidIsValid(multiplication_for(wanted.call->aggfnoid))
                             ? partial_of({sum, wanted.merge, wanted.rule}, integer)
                             : nullptr;
    return narrow == nullptr ? nullptr : cast_to(wanted.call->aggtype, narrow);
  }
  argument = without_relabeling(argument);
  return IsA(argument, CaseExpr) ? partial_of_case(wanted, *node_as<CaseExpr>(argument)) : nullptr;
}

Node* AggregateMatching::merge_of(const PartialAggregate& partial, const rollup::OutputRule& rule) const {
  const Wanted wanted{node_as<Aggref>(partial.call), partial.merge, &rule};
  List* const arguments = arguments_of(partial.call);
  Node* filter = nullptr;
  Node* of_group = stored_partial(wanted, arguments, wanted.call->aggfilter);
  if (of_group == nullptr) {
    filter = keys_.as_value(node_as(wanted.call->aggfilter));
    if (filter == nullptr && wanted.call->aggfilter != nullptr) return nullptr;
    of_group = arguments == NIL ? row_count() : partial_of(wanted, node_as(linitial(arguments)));
  }
  if (of_group == nullptr) return nullptr;
  const std::array type{exprType(of_group)};
  const Oid aggregate = partial.merge == rollup::Merge::add ? find_function(PG_CATALOG_NAMESPACE, "sum", type)
                        : partial.merge == rollup::Merge::sketch_merge
                            ? find_function(extension_schema(), "sketch_merge", type)
                            : wanted.call->aggfnoid;
  Aggref* const merge =
      node_as<Aggref>(make_aggref(aggregate, lappend(NIL, of_group), node_as<Expr>(filter)));
  if (partial.merge == rollup::Merge::same_aggregate) {
    merge->aggtype = wanted.call->aggtype;
    merge->aggcollid = wanted.call->aggcollid;
    merge->inputcollid = wanted.call->inputcollid;
  }
  return node_as(merge);
}

Node* AggregateMatching::from_partials(Node* aggref) const {
  const rollup::OutputRule* const rule = output_rule_of(aggref);
  if (rule == nullptr || !can_be_served(*rule, *node_as<Aggref>(aggref), arguments_of(aggref)))
    return nullptr;
  ViewColumn column{
      .name = "", .expression = aggref, .rule = nullptr, .index = 0, .answer_parameter = nullptr};
  const auto partials = read_output("ballpark", column, 0);
  const bool is_mean = rule->answer == rollup::AnswerKind::mean;
  Node* const value = merge_of(partials[0], *rule);
  Node* const count = is_mean && value != nullptr ? merge_of(partials[1], *rule) : nullptr;
  if (value == nullptr || (is_mean && count == nullptr)) return nullptr;
  return cast_to(exprType(aggref), answer_from(column, value, count));
}

// A quantile sketch of a key, or of another relation's column, takes each group's row count as its weight.
Node* AggregateMatching::with_weights(Node* aggref) const {
  const Aggref& original = *node_as<Aggref>(aggref);
  const std::optional<OwnAggregate> own = own_aggregate(original.aggfnoid);
  if (!own || !own->aggregate->takes_numbers_only() || own->aggregate->input != Input::value ||
      original.aggorder != NIL) {
    return nullptr;
  }
  Node* const over_keys = keys_.as_value(aggref);
  if (over_keys == nullptr) return nullptr;
  Oid* declared = nullptr;
  int count = 0;
  get_func_signature(original.aggfnoid, &declared, &count);
  const std::span<Oid> types = new_array<Oid>(count + 1);
  std::copy_n(declared, count, types.begin() + 1);
  types[0] = declared[0];
  types[1] = INT8OID;
  const Oid weighted =
      find_function(extension_schema(), psprintf("%s_weighted", own->aggregate->name.data()), types);
  if (!OidIsValid(weighted)) return nullptr;
  return make_aggref(weighted, list_insert_nth(arguments_of(over_keys), 1, row_count()),
                     node_as<Aggref>(over_keys)->aggfilter);
}

Node* AggregateMatching::replace(Node* aggref) const {
  aggref = node_as(fresh_copy(aggref));
  if (!multiplies_rows_ || ignores_repeats(*node_as<Aggref>(aggref))) {
    if (Node* const call = keys_.as_value(aggref)) return call;
  }
  if (!multiplies_rows_) return nullptr;
  Node* const merged = from_partials(aggref);
  return merged != nullptr ? merged : with_weights(aggref);
}

}  // namespace ballpark::postgres
