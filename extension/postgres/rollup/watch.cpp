#include "watch.hpp"

#include "waking.hpp"

extern "C" {
#include <catalog/dependency.h>
#include <catalog/pg_trigger_d.h>
}

namespace ballpark::postgres {
namespace {

struct Event {
  Part part;
  const char* name;
  bool has_old_rows;
  bool has_new_rows;
};

constexpr auto events = std::to_array<Event>({{parts::on_insert, "INSERT", false, true},
                                              {parts::on_update, "UPDATE", true, true},
                                              {parts::on_delete, "DELETE", true, false},
                                              {parts::on_truncate, "TRUNCATE", false, false}});

void create_trigger(const Rollup& rollup, Oid table, const Event& event, const char* schema) {
  const char* const name = written([&] { return rollup::name_of("", rollup.name, event.part); });
  // WHEN is always true. It names the view in the one way that follows a dump, and that stops a DROP.
  run(psprintf(
      "CREATE TRIGGER %s AFTER %s ON %s %s %s %s FOR EACH STATEMENT WHEN ('%u'::regclass IS NOT NULL) "
      "EXECUTE FUNCTION %s.ballpark_rollup_trigger()",
      name, event.name, qualified_name(table), event.has_old_rows || event.has_new_rows ? "REFERENCING" : "",
      event.has_old_rows ? psprintf("OLD TABLE %s", old_rows) : "",
      event.has_new_rows ? psprintf("NEW TABLE %s", new_rows) : "", rollup.find(parts::view), schema));
  // Bulk loads often switch the usual triggers off, with session_replication_role.
  run(psprintf("ALTER TABLE ONLY %s ENABLE ALWAYS TRIGGER %s", qualified_name(table), name));
}

}  // namespace

void watch(const Rollup& rollup, List* tables) {
  const char* const schema = extension_schema();
  const std::span wanted = std::span(events).first(keeps_history(rollup) ? 1 : events.size());
  for (int i = 0; i < list_length(tables); ++i) {
    const Oid table = list_nth_oid(tables, i);
    const Caller caller = become(class_of(table).relowner);
    for (const Event& event : wanted) create_trigger(rollup, table, event, schema);
    leave(caller);
  }
}

List* watched_tables(Place place) {
  return oids_of(psprintf("SELECT DISTINCT watched FROM (%s) AS watches WHERE view = %u::oid", watches,
                          place.find(parts::view)));
}

void stop_watching(Place place, List* tables) {
  const uint64 count = run_on_latest(
      psprintf("SELECT trigger, watched FROM (%s) AS watches WHERE view = %u::oid ORDER BY watched", watches,
               place.find(parts::view)));
  for (uint64 row = 0; row < count; ++row) {
    const ObjectAddress trigger{TriggerRelationId, atooid(text_at(row, 0)), 0};
    if (list_member_oid(tables, atooid(text_at(row, 1)))) {
      performDeletion(&trigger, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
    }
  }
}

void mark_every_group(const Rollup& rollup) {
  if (keeps_history(rollup)) return;
  const rollup::Plan plan = plan_of(rollup);
  const char* const keys = written([&] { return rollup::key_names(plan); });
  run_on_latest(psprintf("INSERT INTO %s SELECT %s FROM %s UNION SELECT %s FROM %s", rollup[parts::marks],
                         keys, rollup[parts::stored], keys, rollup[parts::pending]));
  wake_worker_at_commit();
}

}  // namespace ballpark::postgres
