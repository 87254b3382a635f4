#include "rollup/api/defining.hpp"

#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/citus/distributing.hpp"
#include "rollup/citus/requirements.hpp"
#include "rollup/citus/steps.hpp"
#include "rollup/reading/view.hpp"
#include "rollup/triggers/schema_changes.hpp"
#include "rollup/upkeep/carrying.hpp"
#include "rollup/upkeep/parts.hpp"
#include "rollup/upkeep/refresh.hpp"
#include "rollup/wakeup/waking.hpp"
#include "server/grants.hpp"
#include "server/identity.hpp"
#include "server/locks.hpp"
#include "server/spi.hpp"
#include "server/writes_in_progress.hpp"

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

void stop_watching_all(RollupName name, Oid view) {
  if (name.is_distributed()) return citus::drop_triggers(name);
  if (!OidIsValid(view)) return;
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
  // The new parts are made under this name, so that nobody waits for that.
  RollupName draft = {old.schema, psprintf("ballpark_new_%u", old.view)};
  CarriedGroups carried = {};
  bool has_carried_groups = false;
  List* grants = NIL;

  void carry_groups(const char* function, const Definition& definition) {
    if (old.about.is_distributed) {
      act_as(GetUserId(),
             [&] { has_carried_groups = citus::copy_kept_groups(function, old, draft, definition); });
    } else {
      act_as(old.owner, [&] { carried.take_from(function, old, definition); });
      has_carried_groups = carried.has_groups();
    }
  }

  List* add_locks(List* locks) const {
    if (!keeps_triggers) locks = want_locks(locks, tables_with_triggers(old, old.view), AccessExclusiveLock);
    return want_locks(locks, existing_relations(old), AccessExclusiveLock);
  }

  void remove_old_parts(bool keeps_definition) {
    if (!keeps_triggers) stop_watching_all(old, old.view);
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

// All but the view that users read. Nobody can see them yet, so writers need not wait while they are made.
Definition write_hidden_parts(const DefinitionRequest& request, Oid source, const Succession* succession) {
  const RollupName draft = succession != nullptr ? succession->draft : request.name;
  if (request.select != nullptr) {
    run_sql(psprintf("CREATE VIEW %s AS %s", draft.sql_name(parts::source), request.select));
  }
  Query* const query = definition_query(request.select != nullptr ? draft : request.name);
  if (query == nullptr || source_of(*query) != source)
    elog(ERROR, "%s: its source was renamed meanwhile", request.function);
  const Oid owner = class_of(source).relowner;
  Definition definition{};
  act_as(request.select != nullptr ? GetUserId() : owner,
         [&] { definition = read_definition(request.function, query, request.about.is_from_query()); });
  act_as(GetUserId(), [&] {
    create_parts(draft, request.name, *query, definition, request.about);
    give_parts(draft, owner);
    if (request.about.is_distributed)
      citus::distribute_parts(draft, *query, succession != nullptr ? &succession->old : nullptr);
  });
  return definition;
}

// Puts the new parts in place of the old, if there are any.
void write_view(const DefinitionRequest& request, const Definition& definition, Succession* succession) {
  const RollupName name = request.name;
  const bool keeps_view = succession != nullptr && succession->keeps_view;
  act_as(GetUserId(), [&] {
    if (succession != nullptr) {
      succession->remove_old_parts(request.select == nullptr);
      rename_parts(succession->draft, name);
      // Layout 1 left default grants on it.
      if (request.select == nullptr) remove_grants(name.find(parts::source));
    }
    run_sql(psprintf("CREATE %s VIEW %s AS %s", keeps_view ? "OR REPLACE" : "", name.sql_name(parts::view),
                     view_query(name, definition)));
    if (succession != nullptr && !keeps_view) {
      give_parts(name, succession->old.owner);
      restore_grants(name.find(parts::view), succession->grants);
    }
    give_parts(name, class_of(definition.source).relowner);
  });
}

void watch_tables(const Rollup& rollup, List* tables) {
  for (const Oid table : Each<Oid>(tables)) {
    if (rollup.stands_for_shards()) {
      without_following_schema_changes(
          [&] { act_as(GetUserId(), [&] { watch_on_every_node(rollup, table); }); });
    } else {
      watch(rollup, table);
    }
  }
}

void watch_all(const char* function, const Rollup& rollup) {
  List* const tables = table_and_partitions(rollup.source, NoLock);
  for (const Oid table : Each<Oid>(tables)) {
    check_table(function, table, rollup.source);
    check_persistence(function, table, rollup);
  }
  watch_tables(rollup, list_concat(tables, rollup.own_tables));
}

void start_counting(const DefinitionRequest& request, const Rollup& rollup, Succession* succession) {
  const bool has_carried_groups = succession != nullptr && succession->has_carried_groups;
  if (rollup.stands_for_shards()) {
    citus::prepare_shards(rollup, has_carried_groups);
    if (request.waits) citus::refresh_shards(rollup, Effort::everything);
    return;
  }
  act_as(rollup.owner, [&] {
    if (succession != nullptr) succession->carried.give_to(rollup);
    if (!has_carried_groups || !rollup.keeps_history()) add_to_ledger(rollup, {.event = Event::building});
    request.waits ? void(refresh(rollup, Effort::everything)) : wake_worker_at_commit();
  });
}

}  // namespace

void define_rollup(DefinitionRequest request, const Rollup* old) {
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
  request.about.is_distributed =
      citus::check_distribution(request.function, request.name, *query, request.about, old);
  if (request.about.is_distributed) citus::use_one_connection_for_each_node();
  const int settings = NewGUCNestLevel();
  // Citus would copy each view that reads no table to its workers, and then refuse to let it read a local
  // one.
  if (!request.about.is_distributed && citus::is_installed())
    set_for_now("citus.enable_ddl_propagation", "off");
  Succession* succession = nullptr;
  if (old != nullptr) {
    const bool keeps_view = can_keep_view(old->view, definition);
    succession =
        new_object<Succession>(Succession{.old = *old,
                                          .keeps_view = keeps_view,
                                          .keeps_triggers = keeps_view && old->source == definition.source});
  }
  without_following_schema_changes([&] {
    definition = write_hidden_parts(request, definition.source, succession);
    if (succession != nullptr) return;
    write_view(request, definition, nullptr);
    const Rollup unseen = open_rollup(request.name);
    watch_tables(unseen, unseen.own_tables);
  });
  // Writers are locked out until the triggers are committed, so each later write fires them.
  lock_without_deadlock([&] {
    List* const locks =
        want_locks(NIL, table_and_partitions(definition.source, NoLock), ShareRowExclusiveLock);
    return succession != nullptr ? succession->add_locks(locks) : locks;
  });
  for (const Oid source : {definition.source, old != nullptr ? old->source : definition.source}) {
    require_no_write_under_way(request.function, table_and_partitions(source, NoLock));
  }
  if (succession != nullptr) {
    succession->carry_groups(request.function, definition);
    without_following_schema_changes([&] { write_view(request, definition, succession); });
  }
  const Rollup rollup = open_rollup(request.name);
  watch_all(request.function, rollup);
  start_counting(request, rollup, succession);
  AtEOXact_GUC(true, settings);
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
  if (citus::distribution_of(name.find(parts::shards))) citus::use_one_connection_for_each_node();
  const Oid view = has_own_view(name) ? name.find(parts::view) : InvalidOid;
  lock_without_deadlock([&] {
    List* const tables = OidIsValid(view) ? tables_with_triggers(name, view) : NIL;
    return want_locks(NIL, list_concat(tables, existing_relations(name)), AccessExclusiveLock);
  });
  without_following_schema_changes([&] {
    act_as(GetUserId(), [&] {
      stop_watching_all(name, view);
      if (OidIsValid(view)) run_sql(psprintf("DROP VIEW %s", name.sql_name(parts::view)));
      drop_parts(name, false);
    });
  });
}

}  // namespace ballpark::postgres
