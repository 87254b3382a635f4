// Finds text whose equality is not that of its bytes, which a sketch would count wrongly.

#include "keys.hpp"

namespace ballpark::postgres {
namespace {

[[noreturn]] void refuse(std::string_view function, const char* what, const char* name, const char* remedy) {
  ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                  errmsg("%s: compares text by its bytes, but %s %s does not; count %s instead",
                         function.data(), what, name, remedy)));
  pg_unreachable();
}

// citext and its like reach a text parameter through an implicit cast that changes nothing but the label.
void check_expression(std::string_view function, const void* expression) {
  if (!IsA(expression, RelabelType)) return;
  const auto& cast = *static_cast<const RelabelType*>(expression);
  const Oid type = getBaseType(exprType(reinterpret_cast<const Node*>(cast.arg)));
  if (cast.relabelformat == COERCE_IMPLICIT_CAST && type >= FirstNormalObjectId) {
    refuse(function, "type", format_type_be(type), "lower(x)");
  }
}

// The server does not say which of a node's window functions is calling, so all of that name are checked.
void check_window(std::string_view function, const WindowAggState& window) {
  for (int i = 0; i < list_length(window.funcs); ++i) {
    const WindowFunc& call = *static_cast<const WindowFuncExprState*>(list_nth(window.funcs, i))->wfunc;
    const char* const name = get_func_name(call.winfnoid);
    if (call.args != NIL && name != nullptr && name == function) {
      check_expression(function, linitial(call.args));
    }
  }
}

}  // namespace

void require_bytewise_equality(FunctionCallInfo fcinfo, std::string_view function, KeyReader* reader) {
  if ((reader != read_text && reader != read_bpchar) || fcinfo->flinfo->fn_extra != nullptr) return;

  const Oid collation = PG_GET_COLLATION();
  if (OidIsValid(collation) && !get_collation_isdeterministic(collation)) {
    refuse(function, "the nondeterministic collation", get_collation_name(collation),
           R"(lower(x) COLLATE "C")");
  }
  const Node* const expression = fcinfo->flinfo->fn_expr;
  if (const Aggref* aggregate = AggGetAggref(fcinfo); aggregate != nullptr && aggregate->args != NIL) {
    check_expression(function, static_cast<const TargetEntry*>(linitial(aggregate->args))->expr);
  } else if (fcinfo->context != nullptr && IsA(fcinfo->context, WindowAggState)) {
    check_window(function, *reinterpret_cast<const WindowAggState*>(fcinfo->context));
  } else if (expression != nullptr && IsA(expression, FuncExpr)) {
    check_expression(function, list_nth(reinterpret_cast<const FuncExpr*>(expression)->args, value_argument));
  }
  // Any pointer will do to say that this call site has passed.
  fcinfo->flinfo->fn_extra = fcinfo->flinfo;
}

}  // namespace ballpark::postgres
