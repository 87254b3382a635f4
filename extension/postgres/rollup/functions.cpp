// rollup_create and its relatives, as SQL calls them.

#include "refresh.hpp"
#include "storage.hpp"

// After the C++ headers.
#include "values/keys.hpp"

extern "C" {
#include <nodes/makefuncs.h>
}

namespace ballpark::postgres {
namespace {

void require_argument(FunctionCallInfo fcinfo, int place) {
  static constexpr std::array names{"name", "source", "keys", "sketches", "keep_history"};
  if (!PG_ARGISNULL(place)) return;
  checked(get_func_name(fcinfo->flinfo->fn_oid),
          [&] { fail(Fault::bad_parameter, names[static_cast<size_t>(place)], " must not be NULL"); });
}

char* text_argument(FunctionCallInfo fcinfo, int place) {
  require_argument(fcinfo, place);
  return TextDatumGetCString(PG_GETARG_DATUM(place));
}

RangeVar* relation_named(const char* text, Part part = parts::view) {
  const char* const schema = written([&] { return rollup::read_name(text, true).schema; });
  const char* const name = written([&] { return rollup::read_name(text, true).name.append(part); });
  return makeRangeVar(*schema == '\0' ? nullptr : pstrdup(schema), pstrdup(name), -1);
}

// InvalidOid if there is none.
Oid find_relation(const RangeVar* name) {
  const auto is_too_long = [](const char* part) { return part != nullptr && strlen(part) >= NAMEDATALEN; };
  return is_too_long(name->schemaname) || is_too_long(name->relname) ? InvalidOid
                                                                     : RangeVarGetRelid(name, NoLock, true);
}

void require_owner(Oid relation, const char* name) {
  if (!has_privs_of_role(GetUserId(), class_of(relation).relowner)) {
    aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, name);
  }
}

Oid owned_source(char* text) {
  Oid source = find_relation(relation_named(text));
  if (!OidIsValid(source)) source = find_relation(makeRangeVar(nullptr, text, -1));
  if (!OidIsValid(source)) checked("rollup_create", [&] { rollup::refuse_as_missing("table", text); });
  require_owner(source, get_rel_name(source));
  return source;
}

Place existing_rollup(FunctionCallInfo fcinfo) {
  const char* const name = text_argument(fcinfo, 0);
  const Oid about = find_relation(relation_named(name, parts::about));
  if (!OidIsValid(about)) {
    checked(get_func_name(fcinfo->flinfo->fn_oid), [&] { rollup::refuse_as_missing("roll-up", name); });
  }
  return place_of(about, parts::about);
}

Datum change(FunctionCallInfo fcinfo, void (*action)(Place)) {
  const Place place = existing_rollup(fcinfo);
  require_owner(place.find(parts::about), place.name);
  SPI_connect();
  action(place);
  SPI_finish();
  PG_RETURN_TEXT_P(cstring_to_text(place.name));
}

void refresh_as_owner(Place place) {
  lock_out_refreshes(place);
  const Rollup rollup = open_rollup(place);
  const Caller caller = become(rollup.owner);
  refresh_rollup(rollup);
  leave(caller);
}

std::string_view utf8_at(int column) {
  const char* const text = text_at(0, column);
  return text == nullptr ? "" : to_utf8(text);
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_create) {
  const RangeVar* const name = relation_named(text_argument(fcinfo, 0));
  checked("rollup_create", [&] { rollup::check_name(name->relname); });
  const Oid source = owned_source(text_argument(fcinfo, 1));
  require_argument(fcinfo, 4);
  const Request request{{RangeVarGetCreationNamespace(name), name->relname},
                        source,
                        text_argument(fcinfo, 2),
                        text_argument(fcinfo, 3),
                        PG_GETARG_BOOL(4)};
  if (isAnyTempNamespace(request.place.schema)) {
    checked("rollup_create", [] {
      fail(Fault::bad_parameter, "a roll-up cannot be temporary, as every session writes to it");
    });
  }
  if (OidIsValid(request.place.find(parts::view))) {
    ereport(ERROR,
            (errcode(ERRCODE_DUPLICATE_TABLE), errmsg("rollup_create: %s already exists", name->relname)));
  }
  SPI_connect();
  if (const Oid leftover = request.place.find(parts::about); OidIsValid(leftover)) {
    require_owner(leftover, get_rel_name(leftover));
    drop_rollup(request.place);
  }
  create_rollup(request);
  SPI_finish();
  PG_RETURN_TEXT_P(cstring_to_text(name->relname));
}

BALLPARK_FUNCTION(ballpark_rollup_refresh) { return change(fcinfo, refresh_as_owner); }

BALLPARK_FUNCTION(ballpark_rollup_rebuild) { return change(fcinfo, rebuild_rollup); }

BALLPARK_FUNCTION(ballpark_rollup_drop) { return change(fcinfo, drop_rollup); }

BALLPARK_FUNCTION(ballpark_rollup_info) {
  const Rollup rollup = open_rollup(existing_rollup(fcinfo));
  const AclResult may_read = pg_class_aclcheck(rollup.find(parts::view), GetUserId(), ACL_SELECT);
  if (may_read != ACLCHECK_OK) aclcheck_error(may_read, OBJECT_VIEW, rollup.name);
  MemoryContext outside = CurrentMemoryContext;
  SPI_connect();
  const Caller caller = become(rollup.owner);
  const rollup::Plan plan = plan_of(rollup);
  run(psprintf("SELECT keys, sketches, keep_history, figures.* FROM %s, (%s) AS figures",
               rollup[parts::about],
               written([&] { return figures(plan, rollup::bytes_in(plan.sketches)); })));
  leave(caller);
  const rollup::Info info{to_utf8(rollup.name), to_utf8(get_rel_name(rollup.source)),
                          utf8_at(0),           utf8_at(1),
                          utf8_at(2) == "t",    utf8_at(3),
                          utf8_at(4),           utf8_at(5)};
  MemoryContextSwitchTo(outside);
  const NullableDatum json =
      guarded("rollup_info", [&](Host& host) { return to_datum(host, to_json(host, info)); });
  SPI_finish();
  return return_result(fcinfo, ResultType::json, json);
}

}  // namespace ballpark::postgres
