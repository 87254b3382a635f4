#include "adviser/typical_constants.hpp"

extern "C" {
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

struct TypicalConstant {
  // Of the server's own function.
  std::string_view function;
  int argno;
  Oid type;
  const char* value;
};

// An hour is the shortest unit that is common, so a key that serves it serves the others too.
constexpr auto typical_constants = std::to_array<TypicalConstant>({
    {"date_trunc", 0, TEXTOID, "hour"},
    {"date_trunc", 2, TEXTOID, "UTC"},
    {"extract", 0, TEXTOID, "hour"},
    {"date_part", 0, TEXTOID, "hour"},
    {"timezone", 0, TEXTOID, "UTC"},
    {"timezone", 0, INTERVALOID, "0"},
    {"to_char", 1, TEXTOID, "YYYY-MM-DD HH24"},
    {"date_bin", 0, INTERVALOID, "1 hour"},
    {"date_bin", 2, TIMESTAMPOID, "2000-01-01"},
    {"date_bin", 2, TIMESTAMPTZOID, "2000-01-01Z"},
    {"timestamp_pl_interval", 1, INTERVALOID, "1 day"},
    {"timestamp_mi_interval", 1, INTERVALOID, "1 day"},
    {"timestamptz_pl_interval", 1, INTERVALOID, "1 day"},
    {"timestamptz_mi_interval", 1, INTERVALOID, "1 day"},
    {"int4div", 1, INT4OID, "3600"},
    {"int8div", 1, INT8OID, "3600000"},
    {"numeric_div", 1, NUMERICOID, "3600"},
    {"float8div", 1, FLOAT8OID, "3600"},
});

void fill_in_arguments(Oid funcid, List* arguments, ParamListInfo constants) {
  // A bound such as now() - $1 stays unknown.
  if (funcid >= FirstNormalObjectId || !contain_var_clause(node_as(arguments))) return;
  const char* const function = get_func_name(funcid);
  for (const TypicalConstant& typical : typical_constants) {
    if (typical.function != function || typical.argno >= list_length(arguments)) continue;
    Node* const argument = node_as(list_nth(arguments, typical.argno));
    if (!is_extern_param(argument) || exprType(argument) != typical.type) continue;
    // A date has no hour.
    const char* const value = exprType(node_as(llast(arguments))) == DATEOID ? "day" : typical.value;
    Oid input = InvalidOid;
    Oid input_parameter = InvalidOid;
    getTypeInputInfo(typical.type, &input, &input_parameter);
    constants->params[node_as<Param>(argument)->paramid - 1] = {
        .value = OidInputFunctionCall(input, pstrdup(value), input_parameter, -1),
        .isnull = false,
        .pflags = PARAM_FLAG_CONST,
        .ptype = typical.type};
  }
}

}  // namespace

ParamListInfo typical_constants_for(Query* query) {
  int count = 0;
  query_contains_node(query, [&](Node* node) {
    if (is_extern_param(node)) count = std::max(count, node_as<Param>(node)->paramid);
    return false;
  });
  ParamListInfo constants = makeParamList(count);
  std::fill_n(constants->params, count, ParamExternData{});
  query_contains_node(query, [&](Node* node) {
    if (IsA(node, FuncExpr))
      fill_in_arguments(node_as<FuncExpr>(node)->funcid, node_as<FuncExpr>(node)->args, constants);
    if (IsA(node, OpExpr))
      fill_in_arguments(get_opcode(node_as<OpExpr>(node)->opno), node_as<OpExpr>(node)->args, constants);
    return false;
  });
  return constants;
}

bool has_typical_constant(Node* expr, ParamListInfo constants) {
  return contain_node(expr, [&](Node* node) {
    const Const* const found = IsA(node, Const) ? node_as<Const>(node) : nullptr;
    return found != nullptr && !found->constisnull &&
           std::any_of(constants->params, constants->params + constants->numParams,
                       [&](const ParamExternData& typical) {
                         return typical.ptype == found->consttype &&
                                datumIsEqual(typical.value, found->constvalue, found->constbyval,
                                             found->constlen);
                       });
  });
}

}  // namespace ballpark::postgres
