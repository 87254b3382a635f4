#include "rollup/api/defining.hpp"

#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/citus/citus.hpp"
#include "rollup/reading/view.hpp"
#include "rollup/upkeep/parts.hpp"
#include "server/identity.hpp"
#include "server/locks.hpp"
#include "server/spi.hpp"
#include "server/writes_in_progress.hpp"

namespace ballpark::postgres {
namespace {

const RollupMethods& methods_for(bool is_distributed) {
  return is_distributed ? citus::distributed_methods : local_methods;
}

// Refuses what no roll-up can be, before anything is written, and sets `about.is_distributed`.
Definition check_request(DefinitionRequest& request, const Rollup* old) {
  // The user's text is read under the user's search path, here and once more for the view that keeps it.
  Query* const query = request.keeps_definition() ? old->query : parse_one_select(request.select);
  if (query == nullptr) refuse(request.function, rollup::refuse_as_no_query);
  Definition definition{};
  run_as(request.keeps_definition() ? old->owner : GetUserId(), [&] {
    definition = read_definition(request.function, query, request.about.is_from_query());
    require_owner(definition.source, get_rel_name(definition.source));
    check_table(request.function, definition.source, definition.source);
    check_definition(request.function, definition);
  });
  request.about.is_distributed =
      citus::check_distribution(request.function, request.name, *query, request.about, old);
  return definition;
}

// Writes the definition, and the empty tables that it needs, under the name `draft`. Nobody can see them yet,
// so it takes no lock that a writer would wait for. Returns the definition as the catalogs now have it.
Definition define_rollup(const DefinitionRequest& request, RollupName draft, Oid source, const Rollup* old) {
  if (!request.keeps_definition()) {
    run_sql(psprintf("CREATE VIEW %s AS %s", draft.sql_name(parts::source), request.select));
  }
  Query* const query = definition_query(request.keeps_definition() ? request.name : draft);
  if (query == nullptr || source_of(*query) != source)
    elog(ERROR, "%s: its source was renamed meanwhile", request.function);
  Definition definition{};
  // Reading it can run its functions, so that is done as whoever wrote it.
  run_as(request.keeps_definition() ? pg_class_of(source).relowner : GetUserId(),
         [&] { definition = read_definition(request.function, query, request.about.is_from_query()); });
  run_as(GetUserId(), [&] {
    methods_for(request.about.is_distributed)
        .create_parts(draft, request.name, *query, definition, request.about, old);
  });
  return definition;
}

// The one that users read. It must run under run_as().
void create_view(const DefinitionRequest& request, const Definition& definition, bool replaces) {
  const char* const groups =
      methods_for(request.about.is_distributed).groups_from_item(request.name, definition);
  run_sql(psprintf("CREATE %s VIEW %s AS %s", replaces ? "OR REPLACE" : "",
                   request.name.sql_name(parts::view), view_query(definition, groups)));
}

// Writers are locked out until the triggers are committed, so each later write fires them.
List* locks_against_writers(Oid source) {
  return want_locks(NIL, table_and_partitions(source, NoLock), ShareRowExclusiveLock);
}

// CREATE OR REPLACE VIEW can only add columns at the end.
bool can_keep_view(Oid view, const Definition& definition) {
  const auto count = static_cast<size_t>(pg_class_of(view).relnatts);
  if (count > definition.columns.size()) return false;
  AttrNumber attnum = 0;
  return std::ranges::all_of(definition.columns.first(count), [&](const ViewColumn& column) {
    Oid type = InvalidOid;
    int32 typmod = -1;
    Oid collation = InvalidOid;
    get_atttypetypmodcoll(view, ++attnum, &type, &typmod, &collation);
    return get_attname(view, attnum, false) == std::string_view(column.name) &&
           type == exprType(column.expression) && typmod == exprTypmod(column.expression) &&
           collation == exprCollation(column.expression);
  });
}

// In the order that a writer takes them, so that one which is under way seldom has to wait.
List* tables_to_lock(RollupName name, Oid view) {
  const Oid source = find_source(name);
  return list_concat(OidIsValid(source) ? table_and_partitions(source, NoLock) : NIL,
                     tables_with_triggers_of(view));
}

// Drops the parts of `old`, and gives their names to those of `draft`. It must run under run_as().
void swap_parts(const DefinitionRequest& request, const Definition& definition, const Rollup& old,
                RollupName draft, bool keeps_view) {
  List* const grants = keeps_view ? NIL : save_grants(old.view);
  const char* const view = old.sql_name(parts::view);
  run_sql(keeps_view ? psprintf("CREATE OR REPLACE VIEW %s AS %s", view, placeholder_query(old.view))
                     : psprintf("DROP VIEW %s", view));
  drop_parts(old, request.keeps_definition());
  rename_parts(draft, old);
  // Layout 1 left default grants on it.
  if (request.keeps_definition()) remove_grants(old.find(parts::source));
  create_view(request, definition, keeps_view);
  if (!keeps_view) {
    change_owner_of_parts(old, old.owner);
    restore_grants(old.find(parts::view), grants);
  }
  change_owner_of_parts(old, pg_class_of(definition.source).relowner);
}

}  // namespace

const RollupMethods& methods_of(const Rollup& rollup) { return methods_for(rollup.about.is_distributed); }

void create_rollup(DefinitionRequest request) {
  const Oid source = check_request(request, nullptr).source;
  const RollupMethods& methods = methods_for(request.about.is_distributed);
  const int nest_level = citus::begin_defining(request.about.is_distributed);
  run_own_ddl([&] {
    const Definition definition = define_rollup(request, request.name, source, nullptr);
    run_as(GetUserId(), [&] {
      create_view(request, definition, false);
      change_owner_of_parts(request.name, pg_class_of(source).relowner);
    });
    const Rollup unseen = open_rollup(request.name);
    for (const Oid relid : Each<Oid>(unseen.own_tables)) methods.create_triggers(unseen, relid);
  });
  lock_without_deadlock([&] { return locks_against_writers(source); });
  require_no_write_in_progress(request.function, table_and_partitions(source, NoLock));

  const Rollup rollup = open_rollup(request.name);
  create_all_triggers(request.function, rollup, methods);
  CarriedGroups none;
  methods.start_counting(rollup, none, false, request.waits);
  if (request.waits) notice_many_groups(rollup);
  AtEOXact_GUC(true, nest_level);
}

void replace_rollup(DefinitionRequest request, const Rollup& old) {
  Definition definition = check_request(request, &old);
  const Oid source = definition.source;
  const RollupMethods& methods = methods_of(old);
  const int nest_level = citus::begin_defining(request.about.is_distributed);
  const bool keeps_view = can_keep_view(old.view, definition);
  // Dropping a trigger would wait for the source's readers too.
  const bool keeps_triggers = keeps_view && old.source == source;
  // The new parts are made under this name, so that nobody waits for that.
  const RollupName draft{old.schema, psprintf("ballpark_new_%u", old.view)};
  run_own_ddl([&] { definition = define_rollup(request, draft, source, &old); });

  lock_without_deadlock([&] {
    List* locks = locks_against_writers(source);
    if (!keeps_triggers) locks = want_locks(locks, tables_to_lock(old, old.view), AccessExclusiveLock);
    return want_locks(locks, existing_relations(old), AccessExclusiveLock);
  });
  for (const Oid relid : {source, old.source}) {
    require_no_write_in_progress(request.function, table_and_partitions(relid, NoLock));
  }
  CarriedGroups carried;
  const bool had_kept_groups = methods.take_kept_groups(request.function, old, draft, definition, carried);
  run_own_ddl([&] {
    run_as(GetUserId(), [&] {
      if (!keeps_triggers) methods.drop_triggers(old, old.view);
      swap_parts(request, definition, old, draft, keeps_view);
    });
  });

  const Rollup rollup = open_rollup(request.name);
  create_all_triggers(request.function, rollup, methods);
  methods.start_counting(rollup, carried, had_kept_groups, request.waits);
  if (request.waits && !request.keeps_definition()) notice_many_groups(rollup);
  AtEOXact_GUC(true, nest_level);
}

void drop_rollup(RollupName name) {
  citus::begin_dropping(name);
  Oid view = InvalidOid;
  lock_without_deadlock([&] {
    // A replacement that this waits for may make another view.
    view = has_own_view(name) ? name.find(parts::view) : InvalidOid;
    List* const tables = OidIsValid(view) ? tables_to_lock(name, view) : NIL;
    return want_locks(NIL, list_concat(tables, existing_relations(name)), AccessExclusiveLock);
  });
  run_own_ddl([&] {
    run_as(GetUserId(), [&] {
      methods_for(name.is_distributed()).drop_triggers(name, view);
      if (OidIsValid(view)) run_sql(psprintf("DROP VIEW %s", name.sql_name(parts::view)));
      drop_parts(name, false);
    });
  });
}

}  // namespace ballpark::postgres
