// The functions that change a roll-up, as SQL calls them.

#include "rollup/api/arguments.hpp"
#include "rollup/api/defining.hpp"
#include "server/identity.hpp"
#include "server/trees.hpp"

extern "C" {
#include <tcop/utility.h>
}

namespace ballpark::postgres {
namespace {

Oid owned_source(const char* text) {
  const Oid source = find_relation(text);
  if (!OidIsValid(source)) refuse("rollup_create", rollup::refuse_as_missing, "table", text);
  require_owner(source, get_rel_name(source));
  return source;
}

// With each * expanded.
int length_of_select_list(const char* list, Oid source) {
  const Query* const query = parse_one_select(psprintf("SELECT %s\nFROM %s", list, qualified_name(source)));
  if (query == nullptr || source_of(*query) != source) {
    raise_if_thrown("rollup_create",
                    [] { fail(Fault::bad_parameter, "keys and sketches must be select lists"); });
    pg_unreachable();
  }
  return list_length(query->targetList);
}

// The query that the four-argument form stands for.
const char* select_of_lists(const About& about, Oid source) {
  const int key_count = length_of_select_list(about.keys, source);
  const char* ordinals = "1";
  for (int index = 2; index <= key_count; ++index) ordinals = psprintf("%s, %d", ordinals, index);
  const char* const keys =
      key_count > 0 ? about.keys : psprintf("CAST(0 AS integer) AS %s", rollup::whole_table_key.data());
  return psprintf("SELECT %s\n, pg_catalog.count(*) AS row_count%s %s\nFROM %s GROUP BY %s", keys,
                  length_of_select_list(about.sketches, source) > 0 ? "," : "", about.sketches,
                  qualified_name(source), ordinals);
}

// The name of a roll-up to be made. What is left of an earlier one is removed.
RollupName free_name(FunctionCallInfo fcinfo) {
  if (!OidIsValid(find_groups_function())) {
    ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                    errmsg("rollup_create: run ALTER EXTENSION ballpark UPDATE first")));
  }
  const RangeVar* const given = relation_named(text_argument(fcinfo, 0, "name"));
  raise_if_thrown("rollup_create", [&] { rollup::check_name(given->relname); });
  const RollupName name{RangeVarGetCreationNamespace(given), given->relname};
  if (isAnyTempNamespace(name.schema)) {
    raise_if_thrown("rollup_create", [] {
      fail(Fault::bad_parameter, "a roll-up cannot be temporary, as every session writes to it");
    });
  }
  if (OidIsValid(name.find(parts::view))) {
    ereport(ERROR, (errcode(ERRCODE_DUPLICATE_TABLE), errmsg("rollup_create: %s already exists", name.name)));
  }
  if (const Oid leftover = name.find(parts::about); OidIsValid(leftover)) {
    require_owner(leftover, get_rel_name(leftover));
    drop_rollup(name);
  }
  return name;
}

RollupName owned_rollup(FunctionCallInfo fcinfo) {
  PreventCommandIfReadOnly(function_name(fcinfo));
  const RollupName name = existing_rollup(fcinfo);
  require_owner(name.find(parts::about), name.name);
  return name;
}

Rollup open_for_refresh(RollupName name) {
  lock_current_about(name, lock_out_refreshes);
  const Rollup rollup = open_rollup(name);
  require_owner(rollup.view, rollup.name);
  return rollup;
}

// Gives it the current layout and all its triggers. Returns whether it was rewritten, and so refreshed too.
bool repair(const char* function, Rollup& rollup) {
  if (try_upgrade_layout(function, rollup)) return true;
  restore_triggers(rollup, methods_of(rollup));
  return false;
}

RefreshResult repair_and_refresh(const char* function, RollupName name, RefreshMode mode) {
  Rollup rollup = open_for_refresh(name);
  if (repair(function, rollup)) return {.had_work = true};
  const RefreshResult result = methods_of(rollup).refresh(rollup, mode);
  if (result.obstacle != nullptr) {
    ereport(NOTICE, (errmsg("%s is left as it is: %s", name.name, result.obstacle)));
  }
  return result;
}

Datum refresh_named(FunctionCallInfo fcinfo, RefreshMode mode) {
  const RollupName name = owned_rollup(fcinfo);
  repair_and_refresh(function_name(fcinfo), name, mode);
  PG_RETURN_TEXT_P(cstring_to_text(name.name));
}

Datum change_kept_groups(FunctionCallInfo fcinfo, bool keeps) {
  const char* const condition = text_argument(fcinfo, 1, "condition");
  Rollup rollup = open_for_refresh(owned_rollup(fcinfo));
  repair(function_name(fcinfo), rollup);
  require_current_layout(rollup);
  const RollupMethods& methods = methods_of(rollup);
  PG_RETURN_INT64(keeps ? methods.keep_groups(rollup, condition) : methods.forget_groups(rollup, condition));
}

Datum create_named(const DefinitionRequest& request) {
  create_rollup(request);
  PG_RETURN_TEXT_P(cstring_to_text(request.name.name));
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_create) {
  const About about{.keys = text_argument(fcinfo, 2, "keys"),
                    .sketches = text_argument(fcinfo, 3, "sketches"),
                    .keeps_history = boolean_argument(fcinfo, 4, "keep_history")};
  const Oid source = owned_source(text_argument(fcinfo, 1, "source"));
  return create_named({.function = "rollup_create",
                       .name = free_name(fcinfo),
                       .select = select_of_lists(about, source),
                       .about = about,
                       .waits = true});
}

BALLPARK_FUNCTION(ballpark_rollup_create_from_query) {
  const char* const query = text_argument(fcinfo, 1, "query");
  return create_named({.function = "rollup_create",
                       .name = free_name(fcinfo),
                       .select = query,
                       .about = {.query = query},
                       .waits = boolean_argument(fcinfo, 2, "wait")});
}

BALLPARK_FUNCTION(ballpark_rollup_replace) {
  const char* const query = text_argument(fcinfo, 1, "query");
  const Rollup old = open_for_refresh(owned_rollup(fcinfo));
  replace_rollup({.function = "rollup_replace",
                  .name = old,
                  .select = query,
                  .about = {.query = query, .keeps_history = old.keeps_history()},
                  .waits = boolean_argument(fcinfo, 2, "wait")},
                 old);
  PG_RETURN_TEXT_P(cstring_to_text(old.name));
}

BALLPARK_FUNCTION(ballpark_rollup_refresh) { return refresh_named(fcinfo, RefreshMode::all_queues); }

BALLPARK_FUNCTION(ballpark_rollup_rebuild) { return refresh_named(fcinfo, RefreshMode::rebuild); }

BALLPARK_FUNCTION(ballpark_rollup_refresh_all) {
  PreventCommandIfReadOnly(function_name(fcinfo));
  int64 count = 0;
  for (const RollupName* const name : Each<RollupName*>(all_rollup_names())) {
    const Oid about = name->find(parts::about);
    if (!OidIsValid(about) || !has_privs_of_role(GetUserId(), pg_class_of(about).relowner)) continue;
    if (!lock_current_about(*name, lock_out_refreshes)) continue;
    Rollup rollup{};
    if (const char* const fault = try_open_rollup(*name, rollup)) {
      ereport(WARNING, (errmsg("%s", fault)));
    } else if (repair_and_refresh("rollup_refresh", *name, RefreshMode::all_queues).had_work) {
      ++count;
    }
  }
  PG_RETURN_INT64(count);
}

BALLPARK_FUNCTION(ballpark_rollup_keep) { return change_kept_groups(fcinfo, true); }

BALLPARK_FUNCTION(ballpark_rollup_forget) { return change_kept_groups(fcinfo, false); }

BALLPARK_FUNCTION(ballpark_rollup_drop) {
  const RollupName name = owned_rollup(fcinfo);
  drop_rollup(name);
  PG_RETURN_TEXT_P(cstring_to_text(name.name));
}

}  // namespace ballpark::postgres
