#pragma once

#include "server/containers.hpp"
#include "server/catalog.hpp"

extern "C" {
#include <utils/acl.h>
#include <utils/guc.h>
}

// Whose rights and settings a roll-up's work runs under.

namespace ballpark::postgres {

// Runs `work` as the role. It cannot change the session, and a name that it does not qualify means only what
// is in pg_catalog. An error restores the caller too.
void act_as(Oid role, Callback<void()> work);
// Only for work that looks up no name and changes no setting.
void act_as_with_callers_settings(Oid role, Callback<void()> work);

// Raises unless the current role has the rights of the relation's owner. `name` is for the message.
void require_owner(Oid relation, const char* name);

// Of the current role.
bool has_schema_right(Oid schema, AclMode right);
bool may_execute(Oid function);

// Until the nearest act_as() ends.
void set_for_now(const char* setting, const char* value);
// For statements that group many of the source's rows.
void allow_bulk_memory();


// Takes away every role's rights on the relation but its owner's, such as ALTER DEFAULT PRIVILEGES gave.
void remove_grants(Oid relation);

// The grants on a relation and on its columns, to give to another that takes its place and has its owner.
List* save_grants(Oid relation);
// Columns are matched by name.
void restore_grants(Oid relation, List* saved);


}  // namespace ballpark::postgres
