// The planner is given the text of the statement that a query came from. For the client's statement that is
// the very string that the server holds, and a function, a trigger or the server's own query has another. So
// the pointers are compared. Counting the depth of the executor's hooks would miss what runs outside them: a
// deferred trigger, a domain's check of a parameter, and a statement that began before the library was
// loaded.

#include "estimates/client_statement.hpp"

#include "estimates/query_rewriting.hpp"

extern "C" {
#include <commands/prepare.h>
#include <tcop/pquery.h>
#include <tcop/tcopprot.h>
#include <tcop/utility.h>
#include <utils/guc.h>
}

namespace ballpark::postgres {
namespace {

struct UtilityStatement {
  // That of the client's SELECT, if the statement plans one.
  const char* select_text = nullptr;
  ClientUse use = ClientUse::query;
  // Citus's EXPLAIN gives the planner no text. Nothing else is planned before its query.
  bool may_lack_text = false;
};

// The innermost one that is running.
UtilityStatement* running_utility = nullptr;
ProcessUtility_hook_type hook_before_client_tracking = nullptr;

// These send a part of their own client's statement, which may store the result. Citus too knows its
// connections by these names.
bool client_is_a_server() {
  const std::string_view name = application_name == nullptr ? "" : application_name;
  return name == "postgres_fdw" || name.starts_with("citus_internal") ||
         name.starts_with("citus_rebalancer") || name.starts_with("citus_run_command");
}

// What EXPLAIN or CREATE TABLE AS holds: a utility statement, or the Query of any other.
Node* statement_in(Node* query) {
  Node* const utility = IsA(query, Query) ? node_as<Query>(query)->utilityStmt : nullptr;
  return utility != nullptr ? utility : query;
}

Node* without_explain(Node* statement) {
  return IsA(statement, ExplainStmt) ? statement_in(node_as<ExplainStmt>(statement)->query) : statement;
}

// The prepared statement that it runs, in any way, or null.
const char* name_of_executed(Node* statement) {
  statement = without_explain(statement);
  if (IsA(statement, CreateTableAsStmt))
    statement = statement_in(node_as<CreateTableAsStmt>(statement)->query);
  return IsA(statement, ExecuteStmt) ? node_as<ExecuteStmt>(statement)->name : nullptr;
}

const CachedPlanSource* find_prepared(const char* name) {
  const PreparedStatement* const prepared = name == nullptr ? nullptr : FetchPreparedStatement(name, false);
  return prepared == nullptr ? nullptr : prepared->plansource;
}

UtilityStatement describe_clients_utility(Node* statement, const char* text) {
  const bool is_explain = IsA(statement, ExplainStmt);
  statement = without_explain(statement);
  if (IsA(statement, Query) || IsA(statement, DeclareCursorStmt))
    return {text, is_explain ? ClientUse::query : ClientUse::cursor, is_explain};
  if (!IsA(statement, ExecuteStmt)) return {};
  const CachedPlanSource* const prepared = find_prepared(name_of_executed(statement));
  // SELECT INTO has the tag, but returns no rows.
  if (prepared != nullptr && prepared->commandTag == CMDTAG_SELECT && prepared->resultDesc != nullptr)
    return {prepared->query_string};
  return {};
}

// Whether running the prepared statement involves a generic plan that depends on who runs it.
bool has_plan_for_one_use(const char* name) {
  const CachedPlanSource* const prepared = find_prepared(name);
  if (prepared == nullptr) return false;
  // The protocol can prepare these. They may run another statement, and under EXPLAIN no hook sees that.
  if (prepared->commandTag == CMDTAG_CREATE_TABLE_AS || prepared->commandTag == CMDTAG_EXECUTE) return true;
  for (Query* const query : Each<Query*>(prepared->is_valid ? prepared->query_list : NIL)) {
    if (query->commandType == CMD_SELECT && has_exact_aggregate(query, estimates_switched_on())) return true;
  }
  return false;
}

void track_client_utility(PlannedStmt* plan, const char* text, bool is_read_only,
                          ProcessUtilityContext context, ParamListInfo parameters,
                          QueryEnvironment* environment, DestReceiver* receiver,
                          QueryCompletion* completion) {
  UtilityStatement statement;
  if (context == PROCESS_UTILITY_TOPLEVEL && running_utility == nullptr)
    statement = describe_clients_utility(plan->utilityStmt, text);
  // CREATE TABLE AS EXECUTE, or EXECUTE in a function, must neither take the client's plan nor leave its own.
  const char* const borrowed = estimates_switched_on() && statement.select_text == nullptr
                                   ? name_of_executed(plan->utilityStmt)
                                   : nullptr;
  const bool needs_own_plan = has_plan_for_one_use(borrowed);
  if (needs_own_plan) ResetPlanCache();
  UtilityStatement* const outer = std::exchange(running_utility, &statement);
  PG_TRY();
  {
    (hook_before_client_tracking != nullptr ? hook_before_client_tracking : standard_ProcessUtility)(
        plan, text, is_read_only, context, parameters, environment, receiver, completion);
  }
  PG_FINALLY();
  {
    running_utility = outer;
    // It may have been analysed anew.
    if (needs_own_plan || has_plan_for_one_use(borrowed)) ResetPlanCache();
  }
  PG_END_TRY();
}

}  // namespace

void install_client_statement_tracking() {
  hook_before_client_tracking = std::exchange(ProcessUtility_hook, track_client_utility);
}

ClientUse client_use_of(const char* query_string) {
  if (MyBackendType != B_BACKEND || client_is_a_server()) return ClientUse::none;
  if (running_utility == nullptr) {
    // A plain statement is planned before its portal runs. With a portal, this is a utility statement that
    // began before the library was loaded.
    const bool is_clients =
        query_string != nullptr && query_string == debug_query_string && ActivePortal == nullptr;
    return is_clients ? ClientUse::query : ClientUse::none;
  }
  UtilityStatement& utility = *running_utility;
  if (query_string == nullptr ? !utility.may_lack_text : query_string != utility.select_text)
    return ClientUse::none;
  utility.may_lack_text = false;
  return utility.use;
}

}  // namespace ballpark::postgres
