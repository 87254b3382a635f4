#include "storage.hpp"

#include "checks.hpp"
#include "dialect.hpp"
#include "refresh.hpp"
#include "watch.hpp"

extern "C" {
#include <commands/tablecmds.h>
}

namespace ballpark::postgres {
namespace {

void require_select_lists(bool is_so) {
  if (is_so) return;
  checked(creating, [] { fail(Fault::bad_parameter, "keys and sketches must be select lists"); });
}

SPIPlanPtr prepare_one(const char* sql) {
  SPIPlanPtr plan = prepare(sql);
  require_select_lists(list_length(SPI_plan_get_plan_sources(plan)) == 1);
  return plan;
}

int length_of_list(const char* list, Oid source) {
  List* const statements =
      SPI_plan_get_plan_sources(prepare_one(psprintf("SELECT %s\nFROM %s", list, qualified_name(source))));
  TupleDesc columns = static_cast<CachedPlanSource*>(linitial(statements))->resultDesc;
  return columns == nullptr ? 0 : columns->natts;
}

// The only statement that reads the user's text, and so the only one under the user's search path.
void create_definition(const Request& request) {
  const int key_count = length_of_list(request.keys, request.source);
  const char* places = "1";
  for (int place = 2; place <= key_count; ++place) places = psprintf("%s, %d", places, place);
  const char* const keys = key_count > 0 ? request.keys
                                         : psprintf("%s AS %s", rollup::whole_table.expression.data(),
                                                    rollup::whole_table.name.data());
  const bool has_sketches =
      guarded(creating, [&](Host& /*host*/) { return !rollup::tokens_of(request.sketches).empty(); });
  SPI_execute_plan(
      prepare_one(psprintf(
          "CREATE VIEW %s AS SELECT %s\n, pg_catalog.count(*) AS row_count%s %s\nFROM %s GROUP BY %s",
          request.place[parts::source], keys, has_sketches ? "," : "", request.sketches,
          qualified_name(request.source), places)),
      nullptr, nullptr, false, 0);
}

void create_tables(const Request& request, const rollup::Plan& plan) {
  const Place place = request.place;
  const bool is_unlogged =
      !request.keeps_history && get_rel_persistence(request.source) == RELPERSISTENCE_UNLOGGED;
  for (const Part part : {parts::stored, parts::pending, parts::marks}) {
    run(psprintf("CREATE %s TABLE %s AS SELECT %s FROM %s WITH NO DATA", is_unlogged ? "UNLOGGED" : "",
                 place[part], part == parts::marks ? written([&] { return key_names(plan); }) : "*",
                 place[parts::source]));
  }
  // Sketches hardly compress, and trying takes longer than a merge.
  for (const rollup::Output& sketch : plan.sketches) {
    for (const Part part : {parts::stored, parts::pending}) {
      run(psprintf("ALTER TABLE %s ALTER %s SET STORAGE EXTERNAL", place[part],
                   quote_identifier(sketch.name.data())));
    }
  }
  run(
      psprintf("CREATE TABLE %s AS SELECT %s::text AS keys, %s::text AS sketches, %s AS keep_history, "
               "gen_random_uuid() AS pass, 0::bigint AS refreshes",
               place[parts::about], quote_literal_cstr(request.keys), quote_literal_cstr(request.sketches),
               request.keeps_history ? "true" : "false"));
  // A publication of all tables refuses a DELETE without it.
  for (const Part part : parts::tables) run(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL", place[part]));
}

// Writers are locked out, and what they committed before that counts at any isolation level.
void count_source(const Rollup& rollup) {
  plan_for_bulk();
  run_on_latest(
      psprintf("WITH stored AS (DELETE FROM %s), pending AS (DELETE FROM %s), marks AS (DELETE FROM %s) "
               "INSERT INTO %s TABLE %s",
               rollup[parts::stored], rollup[parts::pending], rollup[parts::marks], rollup[parts::stored],
               rollup[parts::source]));
}

// A user may have reused its name.
bool has_own_view(Place place) {
  return is_true(psprintf(
      "EXISTS (SELECT FROM pg_rewrite JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = oid "
      "WHERE ev_class = %u::oid AND refobjid = %u::oid)",
      place.find(parts::view), place.find(parts::about)));
}

}  // namespace

void create_rollup(const Request& request) {
  List* const tables = tables_of(request.source, ShareRowExclusiveLock);
  Caller caller = become(GetUserId());
  check_source(creating, request.source);
  leave(caller);
  create_definition(request);

  caller = become(GetUserId());
  Rollup rollup = read_rollup(request.place);
  require_select_lists(rollup.source == request.source);
  check_outputs(rollup);
  const rollup::Plan plan = plan_of(rollup);
  checked(creating, [&] { check_output_names(plan); });
  create_tables(request, plan);
  check_persistence(creating, rollup);
  const rollup::Dialect dialect = dialect_of(rollup);
  run(psprintf("CREATE VIEW %s AS %s", rollup[parts::view],
               written([&] { return all_groups(plan, dialect); })));
  give_rollup(rollup, class_of(rollup.source).relowner);
  leave(caller);

  rollup = open_rollup(rollup);
  caller = become(rollup.owner);
  count_source(rollup);
  watch(rollup, tables);
  leave(caller);
}

void rebuild_rollup(Place place) {
  lock_out_refreshes(place);
  const Rollup rollup = open_rollup(place);
  List* const tables = tables_of(rollup.source, AccessExclusiveLock);
  const Caller caller = become(rollup.owner);
  check_no_write_in_progress("rollup_rebuild", tables);
  check_source("rollup_rebuild", rollup.source);
  stop_watching(rollup, watched_tables(rollup));
  watch(rollup, tables);
  if (keeps_history(rollup)) {
    refresh_rollup(rollup);
  } else {
    count_refresh(rollup);
    count_source(rollup);
  }
  leave(caller);
}

void drop_rollup(Place place) {
  lock_out_refreshes(place);
  const Caller caller = become(GetUserId());
  if (has_own_view(place)) {
    stop_watching(place, watched_tables(place));
    run(psprintf("DROP VIEW %s", place[parts::view]));
  }
  if (OidIsValid(place.find(parts::source))) run(psprintf("DROP VIEW %s", place[parts::source]));
  for (const Part part : parts::tables) {
    if (OidIsValid(place.find(part))) run(psprintf("DROP TABLE %s", place[part]));
  }
  leave(caller);
}

void give_rollup(Place place, Oid owner) {
  for (const Part part : parts::relations) {
    ATExecChangeOwner(place.find(part), owner, true, AccessExclusiveLock);
  }
  CommandCounterIncrement();
}

}  // namespace ballpark::postgres
