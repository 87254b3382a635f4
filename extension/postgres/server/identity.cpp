#include "server/identity.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_namespace_d.h>
#include <catalog/pg_proc_d.h>
}

namespace ballpark::postgres {

void act_as(Oid role, Callback<void()> work) {
  act_as_with_callers_settings(role, [&] {
    const int settings = NewGUCNestLevel();
    set_for_now("search_path", "pg_catalog, pg_temp");
    work();
    AtEOXact_GUC(false, settings);
  });
}

void act_as_with_callers_settings(Oid role, Callback<void()> work) {
  Oid caller = InvalidOid;
  int security = 0;
  GetUserIdAndSecContext(&caller, &security);
  SetUserIdAndSecContext(role, security | SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
  work();
  SetUserIdAndSecContext(caller, security);
}

void require_owner(Oid relation, const char* name) {
  if (!has_privs_of_role(GetUserId(), class_of(relation).relowner)) {
    aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, name);
  }
}

#if PG_VERSION_NUM >= 160000
bool has_schema_right(Oid schema, AclMode right) {
  return object_aclcheck(NamespaceRelationId, schema, GetUserId(), right) == ACLCHECK_OK;
}
bool may_execute(Oid function) {
  return object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK;
}
#else
bool has_schema_right(Oid schema, AclMode right) {
  return pg_namespace_aclcheck(schema, GetUserId(), right) == ACLCHECK_OK;
}
bool may_execute(Oid function) { return pg_proc_aclcheck(function, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK; }
#endif

void set_for_now(const char* setting, const char* value) {
  set_config_option(setting, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

void allow_bulk_memory() {
  // The planner takes each group's sketches to be full, and would sort every row to save a little memory.
  set_for_now("work_mem", psprintf("%d", std::max(work_mem, maintenance_work_mem)));
}

}  // namespace ballpark::postgres
