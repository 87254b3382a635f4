#include "server/identity.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_namespace_d.h>
#include <catalog/pg_proc_d.h>
}

namespace ballpark::postgres {

void run_as(Oid role, Callback<void()> work) {
  run_as_with_callers_gucs(role, [&] {
    const int nest_level = NewGUCNestLevel();
    override_guc("search_path", "pg_catalog, pg_temp");
    work();
    AtEOXact_GUC(false, nest_level);
  });
}

void run_as_with_callers_gucs(Oid role, Callback<void()> work) {
  Oid caller = InvalidOid;
  int security = 0;
  GetUserIdAndSecContext(&caller, &security);
  SetUserIdAndSecContext(role, security | SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
  work();
  SetUserIdAndSecContext(caller, security);
}

void require_owner(Oid relid, const char* name) {
  if (!has_privs_of_role(GetUserId(), pg_class_of(relid).relowner)) {
    aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, name);
  }
}

#if PG_VERSION_NUM >= 160000
bool has_schema_priv(Oid schema, AclMode mode) {
  return object_aclcheck(NamespaceRelationId, schema, GetUserId(), mode) == ACLCHECK_OK;
}
bool has_execute_priv(Oid funcid, Oid role) {
  return object_aclcheck(ProcedureRelationId, funcid, role, ACL_EXECUTE) == ACLCHECK_OK;
}
#else
bool has_schema_priv(Oid schema, AclMode mode) {
  return pg_namespace_aclcheck(schema, GetUserId(), mode) == ACLCHECK_OK;
}
bool has_execute_priv(Oid funcid, Oid role) {
  return pg_proc_aclcheck(funcid, role, ACL_EXECUTE) == ACLCHECK_OK;
}
#endif

void override_guc(const char* setting, const char* value) {
  set_config_option(setting, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

void allow_bulk_memory() {
  // The planner takes each group's sketches to be full, and would sort every row to save a little memory.
  override_guc("work_mem", psprintf("%d", std::max(work_mem, maintenance_work_mem)));
}

}  // namespace ballpark::postgres
