#include "scan/transition_call.hpp"

#include "server/catalog.hpp"
#include "server/identity.hpp"

extern "C" {
#include <catalog/objectaccess.h>
#include <catalog/pg_aggregate.h>
#include <catalog/pg_proc.h>
#include <parser/parse_agg.h>
#include <utils/acl.h>
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

// The final aggregate checks the caller's right to the aggregate, but not its owner's to these functions.
void look_up_support_function(Oid aggregate, Oid function, Expr* call, FmgrInfo& info) {
  HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(aggregate));
  if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for function %u", aggregate);
  const Oid owner = form_of<FormData_pg_proc>(row).proowner;
  ReleaseSysCache(row);
  if (!has_execute_priv(function, owner))
    aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
  InvokeFunctionExecuteHook(function);
  fmgr_info(function, &info);
  fmgr_info_set_expr(node_as(call), &info);
}

Datum value_from_text(Oid type, Datum spelling) {
  Oid input = InvalidOid;
  Oid parameter = InvalidOid;
  getTypeInputInfo(type, &input, &parameter);
  return OidInputFunctionCall(input, TextDatumGetCString(spelling), parameter, -1);
}

}  // namespace

TransitionCall::TransitionCall(Aggref* aggref, ExprContext* state_context, ExprContext* row_context)
    : call_(static_cast<FunctionCallInfo>(
          palloc0(SizeForFunctionCallInfo(static_cast<size_t>(list_length(aggref->args)) + 1)))) {
  // A transition function learns that it is called by an aggregate only from an AggState. The server's five
  // calls for that, from AggCheckCallContext to AggRegisterCallback, read no fields but these. The planner
  // admits only our aggregates and the server's own, which use nothing but those calls.
  NodeSetTag(&context_, T_AggState);
  context_.curaggcontext = state_context;
  context_.tmpcontext = row_context;
  context_.curpertrans = &about_;
  about_.aggref = aggref;

  HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggref->aggfnoid));
  if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for aggregate %u", aggref->aggfnoid);
  const auto& aggregate = form_of<FormData_pg_aggregate>(row);
  const Oid state_type = aggref->aggtranstype;
  get_typlenbyval(state_type, &state_length_, &is_state_by_value_);
  const Datum initial = SysCacheGetAttr(AGGFNOID, row, Anum_pg_aggregate_agginitval, &initial_value_.isnull);
  if (!initial_value_.isnull) initial_value_.value = value_from_text(state_type, initial);

  std::array<Oid, FUNC_MAX_ARGS> types{};
  Expr* call = nullptr;
  build_aggregate_transfn_expr(types.data(), get_aggregate_argtypes(aggref, types.data()), 0,
                               aggref->aggvariadic, state_type, aggref->inputcollid, aggregate.aggtransfn,
                               InvalidOid, &call, nullptr);
  look_up_support_function(aggref->aggfnoid, aggregate.aggtransfn, call, transition_);
  if (state_type == INTERNALOID) {
    build_aggregate_serialfn_expr(aggregate.aggserialfn, &call);
    look_up_support_function(aggref->aggfnoid, aggregate.aggserialfn, call, serial_);
  }
  ReleaseSysCache(row);
  InitFunctionCallInfoData(*call_, &transition_, static_cast<short>(list_length(aggref->args) + 1),
                           aggref->inputcollid, node_as(&context_), nullptr);
}

Datum TransitionCall::copy_to_state_memory(Datum value) const {
  MemoryContext row_memory = MemoryContextSwitchTo(context_.curaggcontext->ecxt_per_tuple_memory);
  value = datumCopy(value, is_state_by_value_, state_length_);
  MemoryContextSwitchTo(row_memory);
  return value;
}

bool TransitionCall::start(TransitionState& state) const {
  state.is_unset = false;
  const bool is_first_value = state.is_null && transition_.fn_strict;
  if (is_first_value) state = {arguments()[0].value, false, false};
  if (!state.is_null) state.value = copy_to_state_memory(state.value);
  return is_first_value;
}

Datum TransitionCall::replace_by_reference(const TransitionState& old, Datum value) const {
  value = call_->isnull ? 0 : copy_to_state_memory(value);
  if (!old.is_null) pfree(DatumGetPointer(old.value));
  return value;
}

NullableDatum TransitionCall::partial_result(const TransitionState& state) {
  if (!OidIsValid(serial_.fn_oid) || (serial_.fn_strict && state.is_null))
    return {state.value, state.is_null};
  auto* const call = static_cast<FunctionCallInfo>(palloc(SizeForFunctionCallInfo(1)));
  InitFunctionCallInfoData(*call, &serial_, 1, InvalidOid, node_as(&context_), nullptr);
  call->args[0] = {state.value, state.is_null};
  const Datum value = FunctionCallInvoke(call);
  return {value, call->isnull};
}

}  // namespace ballpark::postgres
