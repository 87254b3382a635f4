#pragma once

#include "server/catalog.hpp"
#include "server/containers.hpp"

extern "C" {
#include <utils/acl.h>
#include <utils/guc.h>
}

// Roles, privileges and GUCs.

namespace ballpark::postgres {

// Runs `work` as the role. It is a security-restricted operation, with a search_path of pg_catalog, pg_temp.
// After an error, the abort restores the caller.
void run_as(Oid role, Callback<void()> work);
// Only for work that looks up no name and changes no setting.
void run_as_with_callers_gucs(Oid role, Callback<void()> work);

// Raises unless the current role has the rights of the relation's owner. `name` is for the message.
void require_owner(Oid relid, const char* name);

// Of the current role.
bool has_schema_priv(Oid schema, AclMode mode);

bool has_execute_priv(Oid funcid, Oid role = GetUserId());

// Until the current GUC nest level ends, such as that of run_as().
void override_guc(const char* setting, const char* value);
// Raises work_mem to maintenance_work_mem in the same way, for a statement that groups many rows.
void allow_bulk_memory();

// Takes away every role's rights on the relation but its owner's, such as ALTER DEFAULT PRIVILEGES gave.
void remove_grants(Oid relid);

// The grants on a relation and on its columns, to give to another that takes its place and has its owner.
List* save_grants(Oid relid);
// Columns are matched by name.
void restore_grants(Oid relid, List* saved);

}  // namespace ballpark::postgres
