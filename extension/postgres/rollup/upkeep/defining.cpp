#include "rollup/upkeep/defining.hpp"

#include "rollup/definition/checks.hpp"
#include "rollup/reading/view.hpp"
#include "rollup/server/grants.hpp"
#include "rollup/server/identity.hpp"
#include "rollup/server/locks.hpp"
#include "rollup/server/spi.hpp"
#include "rollup/triggers/schema_changes.hpp"
#include "rollup/triggers/watch.hpp"
#include "rollup/upkeep/carrying.hpp"
#include "rollup/upkeep/parts.hpp"
#include "rollup/upkeep/refresh.hpp"
#include "rollup/worker/waking.hpp"

namespace ballpark::postgres {
namespace {

// CREATE OR REPLACE VIEW can only add columns at the end.
bool can_keep_view(Oid view, const Definition& definition) {
  const auto count = static_cast<size_t>(class_of(view).relnatts);
  if (count > definition.columns.size()) return false;
  AttrNumber number = 0;
  return std::ranges::all_of(definition.columns.first(count), [&](const ViewColumn& column) {
    Oid type = InvalidOid;
    int32 modifier = -1;
    Oid collation = InvalidOid;
    get_atttypetypmodcoll(view, ++number, &type, &modifier, &collation);
    return get_attname(view, number, false) == std::string_view(column.name) &&
           type == exprType(column.expression) && modifier == exprTypmod(column.expression) &&
           collation == exprCollation(column.expression);
  });
}

void stop_watching_all(Oid view) {
  for (const Oid table : Each<Oid>(watched_tables(view))) stop_watching(view, table);
}

// In the order that a writer takes them, so that one which is under way seldom has to wait.
List* tables_with_triggers(RollupName name, Oid view) {
  const Oid source = find_source(name);
  return list_concat(OidIsValid(source) ? table_and_partitions(source, NoLock) : NIL, watched_tables(view));
}

// What becomes of the roll-up that is replaced.
struct Succession {
  const Rollup& old;
  bool keeps_view;
  // Dropping a trigger would wait for the source's readers too.
  bool keeps_triggers;
  CarriedGroups carried = {};
  List* grants = NIL;

  List* add_locks(List* locks) const {
    if (!keeps_triggers) locks = want_locks(locks, tables_with_triggers(old, old.view), AccessExclusiveLock);
    return want_locks(locks, existing_relations(old), AccessExclusiveLock);
  }

  void remove_old_parts(bool keeps_definition) {
    if (!keeps_triggers) stop_watching_all(old.view);
    if (keeps_view) {
      run_sql(psprintf("CREATE OR REPLACE VIEW %s AS %s", old.sql_name(parts::view),
                       placeholder_query(old.view)));
    } else {
      grants = save_grants(old.view);
      run_sql(psprintf("DROP VIEW %s", old.sql_name(parts::view)));
    }
    drop_parts(old, keeps_definition);
  }
};

Rollup write_relations(const DefinitionRequest& request, Oid source, Succession* succession) {
  const RollupName name = request.name;
  if (succession != nullptr)
    act_as(GetUserId(), [&] { succession->remove_old_parts(request.select == nullptr); });
  if (request.select != nullptr) {
    run_sql(psprintf("CREATE VIEW %s AS %s", name.sql_name(parts::source), request.select));
  }
  if (find_source(name) != source) elog(ERROR, "%s: its source was renamed meanwhile", request.function);
  const Oid owner = class_of(source).relowner;
  Definition definition{};
  act_as(request.select != nullptr ? GetUserId() : owner, [&] {
    definition = read_definition(request.function, definition_query(name), request.about.is_from_query());
  });
  act_as(GetUserId(), [&] {
    create_parts(name, definition, request.about);
    const bool keeps_view = succession != nullptr && succession->keeps_view;
    run_sql(psprintf("CREATE %s VIEW %s AS %s", keeps_view ? "OR REPLACE" : "", name.sql_name(parts::view),
                     view_query(name, definition)));
    if (succession != nullptr && !keeps_view) {
      give_parts(name, succession->old.owner);
      restore_grants(name.find(parts::view), succession->grants);
    }
    give_parts(name, owner);
  });
  return open_rollup(name);
}

void watch_all(const char* function, const Rollup& rollup) {
  List* const tables = table_and_partitions(rollup.source, NoLock);
  for (const Oid table : Each<Oid>(tables)) {
    check_table(function, table, rollup.source);
    check_persistence(function, table, rollup);
  }
  for (const Oid table : Each<Oid>(list_concat(tables, rollup.own_tables))) watch(rollup, table);
}

}  // namespace

void require_owner(Oid relation, const char* name) {
  if (!has_privs_of_role(GetUserId(), class_of(relation).relowner)) {
    aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, name);
  }
}

void define_rollup(const DefinitionRequest& request, const Rollup* old) {
  // The user's text is read under the user's search path, here and once more for the view that keeps it.
  Query* const query = request.select != nullptr ? parse_one_select(request.select) : old->query;
  if (query == nullptr) refuse(request.function, rollup::refuse_as_no_query);
  Definition definition{};
  act_as(request.select != nullptr ? GetUserId() : old->owner, [&] {
    definition = read_definition(request.function, query, request.about.is_from_query());
    require_owner(definition.source, get_rel_name(definition.source));
    check_table(request.function, definition.source, definition.source);
    check_definition(request.function, definition);
  });
  Succession* succession = nullptr;
  if (old != nullptr) {
    const bool keeps_view = can_keep_view(old->view, definition);
    succession =
        new_object<Succession>(Succession{.old = *old,
                                          .keeps_view = keeps_view,
                                          .keeps_triggers = keeps_view && old->source == definition.source});
  }
  Rollup rollup{};
  const auto write_parts = [&] { rollup = write_relations(request, definition.source, succession); };
  // Nobody can see a new roll-up's parts yet, so writers need not wait while they are made.
  if (old == nullptr) without_following_schema_changes(write_parts);
  // Writers are locked out until the triggers are committed, so each later write fires them.
  lock_without_deadlock([&] {
    List* const locks =
        want_locks(NIL, table_and_partitions(definition.source, NoLock), ShareRowExclusiveLock);
    return succession != nullptr ? succession->add_locks(locks) : locks;
  });
  for (const Oid source : {definition.source, old != nullptr ? old->source : definition.source}) {
    require_no_write_under_way(request.function, table_and_partitions(source, NoLock));
  }
  if (old != nullptr) {
    act_as(old->owner, [&] { succession->carried.take_from(request.function, *old, definition); });
    without_following_schema_changes(write_parts);
  }
  act_as(rollup.owner, [&] {
    watch_all(request.function, rollup);
    const bool has_carried = succession != nullptr && succession->carried.has_groups();
    if (succession != nullptr) succession->carried.give_to(rollup);
    if (!has_carried || !rollup.keeps_history()) add_to_ledger(rollup, {.event = Event::building});
    request.waits ? void(refresh(rollup, Effort::everything)) : wake_worker_at_commit();
  });
}

void restore_triggers(const Rollup& rollup) {
  const auto unwatched_tables = [&] {
    List* unwatched = NIL;
    for (const Oid table :
         Each<Oid>(list_concat(table_and_partitions(rollup.source, NoLock), rollup.own_tables))) {
      if (!stamp_of_triggers(rollup, table)) unwatched = lappend_oid(unwatched, table);
    }
    return unwatched;
  };
  if (unwatched_tables() == NIL) return;
  lock_without_deadlock([&] { return want_locks(NIL, unwatched_tables(), ShareRowExclusiveLock); });
  record_breakage(rollup, "some of its triggers were missing or disabled");
  watch_all(rollup.name, rollup);
}

void drop_rollup(RollupName name) {
  const Oid view = has_own_view(name) ? name.find(parts::view) : InvalidOid;
  lock_without_deadlock([&] {
    List* const tables = OidIsValid(view) ? tables_with_triggers(name, view) : NIL;
    return want_locks(NIL, list_concat(tables, existing_relations(name)), AccessExclusiveLock);
  });
  without_following_schema_changes([&] {
    act_as(GetUserId(), [&] {
      if (OidIsValid(view)) {
        stop_watching_all(view);
        run_sql(psprintf("DROP VIEW %s", name.sql_name(parts::view)));
      }
      drop_parts(name, false);
    });
  });
}

}  // namespace ballpark::postgres
