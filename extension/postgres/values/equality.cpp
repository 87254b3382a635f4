#include "values/equality.hpp"

namespace ballpark::postgres {
namespace {

[[noreturn]] void refuse_comparison(std::string_view function, const char* what, const char* name,
                                    const char* remedy) {
  ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                  errmsg("%s: compares text by its bytes, but %s %s does not; count %s instead",
                         function.data(), what, name, remedy)));
  pg_unreachable();
}

void check_cast_source(std::string_view function, const RelabelType& cast) {
  require_bytewise_type(function, getBaseType(exprType(reinterpret_cast<const Node*>(cast.arg))));
}

// citext and its like reach a text parameter through an implicit cast that changes nothing but the label.
void check_implicit_cast(std::string_view function, const void* expression) {
  if (!IsA(expression, RelabelType)) return;
  const auto& cast = *static_cast<const RelabelType*>(expression);
  if (cast.relabelformat == COERCE_IMPLICIT_CAST) check_cast_source(function, cast);
}

// The plans whose outputs a node's OUTER_VAR columns are. An Append has several, and no outerPlan.
List* outer_plans_of(Plan* plan) {
  if (IsA(plan, Append)) return castNode(Append, plan)->appendplans;
  if (IsA(plan, MergeAppend)) return castNode(MergeAppend, plan)->mergeplans;
  return outerPlan(plan) == nullptr ? NIL : lappend(NIL, outerPlan(plan));
}

// When a window sorts by x::text, the plan takes the argument x from that column, and the implicit cast is
// gone. It shows in a node below that hands up both the cast and what was cast. The server has no call for
// this question, so the plan is read, and a node of a shape that is not known here ends the search.
void check_window_input(std::string_view function, Plan* plan, const void* expression) {
  check_stack_depth();
  if (!IsA(expression, Var) || static_cast<const Var*>(expression)->varno != OUTER_VAR) return;
  const List* const inputs = outer_plans_of(plan);
  for (int i = 0; i < list_length(inputs); ++i) {
    auto* const input = static_cast<Plan*>(list_nth(inputs, i));
    const TargetEntry* const column =
        get_tle_by_resno(input->targetlist, static_cast<const Var*>(expression)->varattno);
    if (column == nullptr) continue;
    if (IsA(column->expr, RelabelType)) {
      const RelabelType& cast = *castNode(RelabelType, column->expr);
      if (cast.resulttype == TEXTOID && tlist_member(cast.arg, input->targetlist) != nullptr) {
        check_cast_source(function, cast);
      }
    }
    check_window_input(function, input, column->expr);
  }
}

// The server does not say which of a node's window functions is calling, so all of that name are checked.
void check_window_calls(std::string_view function, const WindowAggState& window) {
  for (int i = 0; i < list_length(window.funcs); ++i) {
    const WindowFunc& call = *static_cast<const WindowFuncExprState*>(list_nth(window.funcs, i))->wfunc;
    const char* const name = get_func_name(call.winfnoid);
    if (call.args != NIL && name != nullptr && name == function) {
      check_implicit_cast(function, linitial(call.args));
      check_window_input(function, window.ss.ps.plan, linitial(call.args));
    }
  }
}

bool is_bytewise_collation(Oid collation) {
  return collation < FirstNormalObjectId || get_collation_isdeterministic(collation);
}

// Text is counted as UTF-8. Other encodings have characters that cannot be converted, or two that become one.
bool has_key_for_all_text() {
  const int encoding = GetDatabaseEncoding();
  return encoding == PG_UTF8 || encoding == PG_SQL_ASCII || encoding == PG_LATIN1;
}

// Arrays are left out, as their keys ignore the lower bounds.
bool has_equality_of_keys(Oid type, Oid collation) {
  check_stack_depth();
  type = getBaseType(type);
  if (!is_bytewise_collation(collation) || type == RECORDOID || type == UNKNOWNOID) return false;
  if (!has_key_for_all_text() && (type_is_collatable(type) || type == JSONBOID || type_is_enum(type)))
    return false;
  if (reader_of_built_in(type) != nullptr) return true;
  // An enum or a row type can be given an equality of its own.
  const Oid equality = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
  if (!OidIsValid(equality) || equality >= FirstNormalObjectId) return false;
  if (get_typtype(type) != TYPTYPE_COMPOSITE) return type_is_enum(type);
  TupleDesc columns = lookup_rowtype_tupdesc_copy(type, -1);
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(columns, i);
    if (!column.attisdropped && !has_equality_of_keys(column.atttypid, column.attcollation)) return false;
  }
  return true;
}

}  // namespace

bool is_counted_as_distinct_does(const Node* value) {
  if (exprType(value) != RECORDOID || !IsA(value, RowExpr))
    return has_equality_of_keys(exprType(value), exprCollation(value));
  check_stack_depth();
  const List* const members = reinterpret_cast<const RowExpr*>(value)->args;
  for (int i = 0; i < list_length(members); ++i) {
    if (!is_counted_as_distinct_does(static_cast<const Node*>(list_nth(members, i)))) return false;
  }
  return true;
}

void require_bytewise_type(std::string_view function, Oid base_type) {
  if (base_type >= FirstNormalObjectId)
    refuse_comparison(function, "type", format_type_be(base_type), "lower(x)");
}

void require_bytewise_collation(std::string_view function, Oid collation) {
  if (!is_bytewise_collation(collation)) {
    refuse_comparison(function, "the nondeterministic collation", get_collation_name(collation),
                      R"(lower(x) COLLATE "C")");
  }
}

void require_bytewise_equality(FunctionCallInfo fcinfo, std::string_view function, KeyReader* reader) {
  if ((reader != read_text && reader != read_bpchar) || fcinfo->flinfo->fn_extra != nullptr) return;

  require_bytewise_collation(function, PG_GET_COLLATION());
  const Node* const expression = fcinfo->flinfo->fn_expr;
  if (const Aggref* aggregate = AggGetAggref(fcinfo); aggregate != nullptr && aggregate->args != NIL) {
    check_implicit_cast(function, static_cast<const TargetEntry*>(linitial(aggregate->args))->expr);
  } else if (fcinfo->context != nullptr && IsA(fcinfo->context, WindowAggState)) {
    check_window_calls(function, *reinterpret_cast<const WindowAggState*>(fcinfo->context));
  } else if (expression != nullptr && IsA(expression, FuncExpr)) {
    check_implicit_cast(function,
                        list_nth(reinterpret_cast<const FuncExpr*>(expression)->args, value_argument));
  }
  // Any pointer will do to say that this call site has passed.
  fcinfo->flinfo->fn_extra = fcinfo->flinfo;
}

}  // namespace ballpark::postgres
