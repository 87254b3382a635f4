#pragma once

#include "rollup/catalog/rollup.hpp"

// The arguments of rollup_create and its relatives. Each error names the function.

namespace ballpark::postgres {

const char* function_name(FunctionCallInfo fcinfo);

// `name` is the parameter's, for the error if it is NULL.
char* text_argument(FunctionCallInfo fcinfo, int argno, const char* name);
bool boolean_argument(FunctionCallInfo fcinfo, int argno, const char* name);
ArrayType* array_argument(FunctionCallInfo fcinfo, int argno, const char* name);

// Read as SQL reads a name, if it is one, and otherwise taken as it is.
RangeVar* relation_named(const char* text, Part part = parts::view);
// The one so named, or else the one with exactly this name, as rollup_list() shows it. InvalidOid if there is
// none.
Oid find_relation(const char* text, Part part = parts::view);

// The roll-up that the first argument names, even if only some of its parts are left.
RollupName existing_rollup(FunctionCallInfo fcinfo);

void lock_out_replacements(RollupName name);
// Calls `lock`, which locks `about`, and again if it waited for a replacement, as that makes another `about`.
// Returns false if the roll-up has been dropped.
bool lock_current_about(RollupName name, void (*lock)(RollupName));

}  // namespace ballpark::postgres
