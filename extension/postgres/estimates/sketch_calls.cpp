#include "estimates/sketch_calls.hpp"

#include "functions/number_values.hpp"
#include "server/identity.hpp"
#include "values/equality.hpp"

namespace ballpark::postgres {
namespace {

bool is_percentile_cont(Oid aggregate) {
  return aggregate == F_PERCENTILE_CONT_FLOAT8_FLOAT8 || aggregate == F_PERCENTILE_CONT__FLOAT8_FLOAT8;
}

bool is_percentile_disc(Oid aggregate) {
  return aggregate == F_PERCENTILE_DISC_FLOAT8_ANYELEMENT ||
         aggregate == F_PERCENTILE_DISC__FLOAT8_ANYELEMENT;
}

Node* aggregated_value(const Aggref& aggref) {
  return node_as(node_as<TargetEntry>(linitial(aggref.args))->expr);
}

// Another role may have made a function of that name in the same schema.
Oid find_own_function(Oid schema, const char* name, std::span<const Oid> types) {
  const Oid function = find_function(schema, name, types);
  return OidIsValid(function) && is_extension_member(function) ? function : InvalidOid;
}

bool is_callable(Oid function) { return OidIsValid(function) && has_execute_priv(function); }

// Text gets a cast even to its own type, which the planner drops or puts in the place of those under it. The
// sketch would refuse an implicit one from citext, such as a view or an inlined function can have.
Node* as_argument_of_type(Oid type, Node* value) {
  const Oid collation = exprCollation(value);
  if (type == TEXTOID && getBaseType(exprType(value)) == NAMEOID) {
    return node_as(
        makeFuncExpr(F_TEXT_NAME, type, lappend(NIL, value), collation, collation, COERCE_IMPLICIT_CAST));
  }
  if (type == exprType(value) && !OidIsValid(collation)) return value;
  return node_as(makeRelabelType(node_as<Expr>(value), type, type == exprType(value) ? exprTypmod(value) : -1,
                                 collation, COERCE_EXPLICIT_CAST));
}

// The call that the parser would make of name(value), so that it equals a roll-up's. The parser's own lookup
// would need rights on the schema. Null if it cannot be called.
Node* call_in_place_of(const Aggref& exact, Oid schema, const char* name, Node* value) {
  const Oid base = getBaseType(exprType(value));
  Oid type = base == NAMEOID ? TEXTOID : base == CIDROID ? INETOID : base;
  Oid aggregate = find_own_function(schema, name, std::array{type});
  if (!OidIsValid(aggregate)) {
    aggregate = find_own_function(schema, name, std::array<Oid, 1>{ANYELEMENTOID});
    type = exprType(value);
  }
  if (!is_callable(aggregate)) return nullptr;
  Node* const call = make_aggref(aggregate, lappend(NIL, as_argument_of_type(type, value)), exact.aggfilter);
  node_as<Aggref>(call)->agglevelsup = exact.agglevelsup;
  return call;
}

// least(hll_distinct(x), count(*)). Every roll-up has count(*), as it need not have count(x).
Node* estimate_of_distinct(const Aggref& exact, Oid schema) {
  // An ORDER BY ... USING lends its equality to DISTINCT.
  if (exact.aggorder != NIL || !is_counted_as_distinct_does(aggregated_value(exact))) return nullptr;
  Node* const estimate = call_in_place_of(exact, schema, "hll_distinct", aggregated_value(exact));
  if (estimate == nullptr) return nullptr;
  Node* const rows = make_aggref(F_COUNT_, NIL, nullptr);
  node_as<Aggref>(rows)->agglevelsup = exact.agglevelsup;
  MinMaxExpr* const least = makeNode(MinMaxExpr);
  least->minmaxtype = INT8OID;
  least->op = IS_LEAST;
  least->args = lappend(lappend(NIL, estimate), rows);
  least->location = -1;
  return node_as(least);
}

// The parser casts percentile_cont's value to a float, which the sketch does by itself. Without the cast, it
// shares a sketch with percentile_disc and with a roll-up's quantile_state(x).
Node* without_implicit_float_cast(Node* value) {
  if (!IsA(value, FuncExpr)) return value;
  const FuncExpr& cast = *node_as<FuncExpr>(value);
  constexpr auto casts =
      std::to_array<Oid>({F_FLOAT8_INT2, F_FLOAT8_INT4, F_FLOAT8_INT8, F_FLOAT8_FLOAT4, F_FLOAT8_NUMERIC});
  const bool is_cast =
      cast.funcformat == COERCE_IMPLICIT_CAST && std::ranges::find(casts, cast.funcid) != casts.end();
  return is_cast ? node_as(linitial(cast.args)) : value;
}

// The scale of a numeric(p, s), and otherwise NULL.
Node* decimals_of(Node* value) {
  int32 typmod = exprTypmod(value);
  if (getBaseTypeAndTypmod(exprType(value), &typmod) != NUMERICOID || typmod < VARHDRSZ)
    return node_as(makeNullConst(INT4OID, -1, InvalidOid));
  // It is the low 11 bits, with a sign. The server keeps its function for this to itself.
  return make_int4_const((((typmod - VARHDRSZ) & 0x7ff) ^ 1024) - 1024);
}

Node* relabeled(Node* value, Oid type) {
  return node_as(makeRelabelType(node_as<Expr>(value), type, -1, InvalidOid, COERCE_IMPLICIT_CAST));
}

// percentile_disc of a domain has that domain's type. A cast would test its constraints, which an estimate
// need not meet.
Node* labeled_as(Oid type, Node* result) {
  if (exprType(result) == type) return result;
  if (!type_is_array(type)) return relabeled(result, type);
  CaseTestExpr* const element = makeNode(CaseTestExpr);
  element->typeId = get_element_type(exprType(result));
  element->typeMod = -1;
  ArrayCoerceExpr* const array = makeNode(ArrayCoerceExpr);
  array->arg = node_as<Expr>(result);
  array->elemexpr = node_as<Expr>(relabeled(node_as(element), get_element_type(type)));
  array->resulttype = type;
  array->resulttypmod = array->location = -1;
  array->coerceformat = COERCE_IMPLICIT_CAST;
  return node_as(array);
}

// ballpark_percentile(quantile_state(x), ...). The planner works out equal aggregates once, so the
// percentiles of one column share a sketch.
Node* estimate_of_percentile(const Aggref& exact, Oid schema) {
  Node* const sorted = aggregated_value(exact);
  const Oid type = getBaseType(exprType(sorted));
  if (!is_number_type(type)) return nullptr;
  const TypeCacheEntry& usual = *lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
  const Oid order = node_as<SortGroupClause>(linitial(exact.aggorder))->sortop;
  if (order != usual.lt_opr && order != usual.gt_opr) return nullptr;

  const bool is_continuous = is_percentile_cont(exact.aggfnoid);
  Node* const sketch = call_in_place_of(exact, schema, "quantile_state",
                                        is_continuous ? without_implicit_float_cast(sorted) : sorted);
  if (sketch == nullptr) return nullptr;
  const bool has_many = type_is_array(exact.aggtype);
  const Oid fractions = has_many ? FLOAT8ARRAYOID : FLOAT8OID;
  const Oid function = find_own_function(
      schema, has_many ? "ballpark_percentiles" : "ballpark_percentile",
      std::array<Oid, 6>{exprType(sketch), fractions, BOOLOID, BOOLOID, ANYELEMENTOID, INT4OID});
  if (!is_callable(function)) return nullptr;

  List* arguments = NIL;
  for (void* const argument :
       std::array<void*, 6>{sketch, linitial(exact.aggdirectargs), makeBoolConst(is_continuous, false),
                            makeBoolConst(order == usual.gt_opr, false), makeNullConst(type, -1, InvalidOid),
                            decimals_of(sorted)}) {
    arguments = lappend(arguments, argument);
  }
  return labeled_as(exact.aggtype,
                    node_as(makeFuncExpr(function, has_many ? get_array_type(type) : type, arguments,
                                         InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL)));
}

}  // namespace

bool is_exact_aggregate(Node* node, Estimates wanted) {
  if (!IsA(node, Aggref)) return false;
  const Aggref& aggref = *node_as<Aggref>(node);
  if (aggref.aggfnoid == F_COUNT_ANY) return wanted.distinct && aggref.aggdistinct != NIL;
  return wanted.percentiles && (is_percentile_cont(aggref.aggfnoid) || is_percentile_disc(aggref.aggfnoid));
}

Node* estimate_of(const Aggref& exact, Oid schema) {
  return exact.aggfnoid == F_COUNT_ANY ? estimate_of_distinct(exact, schema)
                                       : estimate_of_percentile(exact, schema);
}

}  // namespace ballpark::postgres
