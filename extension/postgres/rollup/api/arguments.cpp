#include "rollup/api/arguments.hpp"

extern "C" {
#include <nodes/makefuncs.h>
}

namespace ballpark::postgres {
namespace {

Datum required_argument(FunctionCallInfo fcinfo, int argno, const char* name) {
  if (PG_ARGISNULL(argno)) {
    raise_if_thrown(function_name(fcinfo), [&] { fail(Fault::bad_parameter, name, " must not be NULL"); });
  }
  return PG_GETARG_DATUM(argno);
}

Oid relation_or_none(const RangeVar* name) {
  const auto is_too_long = [](const char* part) { return part != nullptr && strlen(part) >= NAMEDATALEN; };
  return is_too_long(name->schemaname) || is_too_long(name->relname) ? InvalidOid
                                                                     : RangeVarGetRelid(name, NoLock, true);
}

}  // namespace

const char* function_name(FunctionCallInfo fcinfo) { return get_func_name(fcinfo->flinfo->fn_oid); }

char* text_argument(FunctionCallInfo fcinfo, int argno, const char* name) {
  return TextDatumGetCString(required_argument(fcinfo, argno, name));
}

bool boolean_argument(FunctionCallInfo fcinfo, int argno, const char* name) {
  return DatumGetBool(required_argument(fcinfo, argno, name));
}

ArrayType* array_argument(FunctionCallInfo fcinfo, int argno, const char* name) {
  return DatumGetArrayTypeP(required_argument(fcinfo, argno, name));
}

RangeVar* relation_named(const char* text, Part part) {
  const char* const schema = text_from_core([&] { return rollup::read_name(text, true).schema; });
  const char* const name = text_from_core([&] { return rollup::read_name(text, true).name.append(part); });
  return makeRangeVar(*schema == '\0' ? nullptr : pstrdup(schema), pstrdup(name), -1);
}

Oid find_relation(const char* text, Part part) {
  const Oid found = relation_or_none(relation_named(text, part));
  if (OidIsValid(found)) return found;
  return relation_or_none(
      makeRangeVar(nullptr, psprintf("%s%.*s", text, static_cast<int>(part.size()), part.data()), -1));
}

RollupName existing_rollup(FunctionCallInfo fcinfo) {
  const char* const name = text_argument(fcinfo, 0, "name");
  const Oid about = find_relation(name, parts::about);
  if (!OidIsValid(about)) refuse(function_name(fcinfo), rollup::refuse_as_missing, "roll-up", name);
  return rollup_name_of(about, parts::about);
}

void lock_out_replacements(RollupName name) { LockRelationOid(name.find(parts::about), AccessShareLock); }

bool lock_current_about(RollupName name, void (*lock)(RollupName)) {
  for (Oid locked = InvalidOid;;) {
    const Oid about = name.find(parts::about);
    if (!OidIsValid(about) || about == locked) return OidIsValid(about);
    lock(name);
    locked = about;
  }
}

}  // namespace ballpark::postgres
