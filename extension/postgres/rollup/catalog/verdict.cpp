#include "rollup/catalog/verdict.hpp"

#include "rollup/catalog/triggers.hpp"
#include "server/writes_in_progress.hpp"

namespace ballpark::postgres {
namespace {

std::span<Oid> sorted_oids(List* oids) {
  list_sort(oids, list_oid_cmp);
  list_deduplicate_oid(oids);
  const auto sorted = new_array<Oid>(list_length(oids));
  size_t count = 0;
  for (const Oid oid : Each<Oid>(oids)) sorted[count++] = oid;
  return sorted;
}

std::span<Oid> leaves_among(List* tables) {
  List* leaves = NIL;
  for (const Oid relid : Each<Oid>(tables)) {
    if (get_rel_relkind(relid) == RELKIND_RELATION) leaves = lappend_oid(leaves, relid);
  }
  return sorted_oids(leaves);
}

// Sets has_triggers, and returns the ledger's table_counted entries whose stamps still match. `cause` is set
// if some table has no such entry.
List* check_triggers(const Rollup& rollup, Verdict& verdict, const char*& cause) {
  List* confirmed = NIL;
  for (const Oid relid : Each<Oid>(list_concat_copy(rollup.own_tables, verdict.tables))) {
    const std::optional<int64> stamp = stamp_of_triggers(rollup, relid);
    if (!stamp) {
      verdict.has_triggers = false;
      cause = psprintf("a trigger of it on %s is missing or disabled", get_rel_name(relid));
      continue;
    }
    const int known_count = list_length(confirmed);
    for (const LedgerEntry& entry : verdict.ledger.entries(Event::table_counted, relid)) {
      if (entry.stamp == *stamp) confirmed = lappend(confirmed, const_cast<LedgerEntry*>(&entry));
    }
    // A history has no such entries: they would not outlive a dump, and it could not be counted again.
    if (list_length(confirmed) == known_count && cause == nullptr && !rollup.keeps_history()) {
      cause = psprintf("it has been restored, or %s has changed unseen", get_rel_name(relid));
    }
  }
  return confirmed;
}

void find_emptied_tables(Verdict& verdict, const Ledger& latest, List* confirmed) {
  const auto watching = verdict.ledger.entries(Event::table_counted);
  const auto is_confirmed = new_array<bool>(static_cast<int>(watching.size()));
  for (const LedgerEntry* const entry : Each<LedgerEntry*>(confirmed)) {
    is_confirmed[static_cast<size_t>(entry - watching.data())] = true;
  }
  List* emptied = NIL;
  for (size_t index = 0; index < watching.size(); ++index) {
    // A refresh that deals with an emptied table replaces its entry, which tells older snapshots.
    if (!is_confirmed[index] || !latest.has(watching[index]))
      emptied = lappend_oid(emptied, watching[index].table);
  }
  for (const Ledger* const ledger : {&std::as_const(verdict.ledger), &latest}) {
    for (const LedgerEntry& entry : ledger->entries(Event::table_emptied))
      emptied = lappend_oid(emptied, entry.table);
  }
  verdict.emptied_tables = sorted_oids(emptied);
}

bool have_same_entries(const Ledger& first, const Ledger& second, Event event) {
  return first.entries(event).size() == second.entries(event).size() &&
         std::ranges::all_of(first.entries(event),
                             [&](const LedgerEntry& entry) { return second.has(entry); });
}

}  // namespace

Verdict judge_stored_groups(const Rollup& rollup, List* tables) {
  Verdict verdict{
      .tables = tables, .leaves = leaves_among(tables), .ledger = Ledger(rollup, GetActiveSnapshot())};
  if (!rollup.has_ledger()) {
    verdict.has_missed_a_refresh = IsolationUsesXactSnapshot();
    verdict.old_snapshot_problem = "it needs READ COMMITTED until ALTER EXTENSION ballpark UPDATE";
    return verdict;
  }
  if (!OidIsValid(rollup.ledger())) {
    verdict.state = RollupState::building;
    verdict.must_count_source = true;
    return verdict;
  }
  const Ledger& seen = verdict.ledger;
  const Ledger latest(rollup, SnapshotSelf);
  const char* cause = nullptr;
  find_emptied_tables(verdict, latest, check_triggers(rollup, verdict, cause));
  for (const Ledger* const ledger : {&seen, &latest}) {
    if (verdict.has_triggers && ledger->has(Event::broken)) cause = ledger->entries(Event::broken)[0].detail;
  }
  const auto has_begun = [](const Ledger& ledger) {
    return ledger.has(Event::building) || ledger.has(Event::built);
  };
  const bool is_building = seen.has(Event::building) || (has_begun(latest) && !has_begun(seen));

  verdict.has_missed_a_refresh = !have_same_entries(seen, latest, Event::refreshed);
  verdict.has_missed_kept_groups =
      latest.has(Event::replaced_with_kept_groups) && !seen.has(Event::replaced_with_kept_groups);
  verdict.has_used_latest_snapshot =
      std::ranges::any_of(seen.entries(Event::used_latest_snapshot), &LedgerEntry::is_of_this_transaction);
  if (is_building && verdict.has_triggers) {
    verdict.state = RollupState::building;
  } else if (cause != nullptr) {
    verdict.state = RollupState::stale;
    verdict.is_unreadable = rollup.keeps_history() && !is_building;
    verdict.problem = psprintf(verdict.is_unreadable
                                   ? "%s, so the history may be wrong; rollup_rebuild(%s) accepts it as it is"
                                   : "%s, so reads count the source; rollup_refresh(%s) mends it",
                               cause, quote_literal_cstr(rollup.sql_name(parts::view)));
  }
  // Groups do not record their tables when there is only one.
  const bool is_partitioned = get_rel_relkind(rollup.source) == RELKIND_PARTITIONED_TABLE;
  const bool is_emptied =
      !is_partitioned && std::ranges::binary_search(verdict.emptied_tables, rollup.source);
  if (!is_partitioned && !is_emptied) verdict.emptied_tables = {};
  verdict.must_count_source =
      verdict.state != RollupState::ready || verdict.has_used_latest_snapshot || is_emptied;
  return verdict;
}

void require_readable(const Rollup& rollup, const Verdict& verdict) {
  if (verdict.is_unreadable) {
    ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                    errmsg("the roll-up %s is stale: %s", rollup.name, verdict.problem)));
  }
  if (verdict.has_missed_kept_groups) {
    ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                    errmsg("the kept groups of %s were moved after this transaction began; try it again",
                           rollup.name)));
  }
}

Verdict judge_for_reading(const Rollup& rollup) {
  Verdict verdict = judge_for_reading(rollup, table_and_partitions(rollup.source, AccessShareLock));
  verdict.is_of_some_tables = false;
  return verdict;
}

Verdict judge_for_reading(const Rollup& rollup, List* tables) {
  Verdict verdict = judge_stored_groups(rollup, tables);
  verdict.is_of_some_tables = true;
  require_readable(rollup, verdict);
  if (!rollup.keeps_history() && OidIsValid(table_being_written(verdict.tables)))
    verdict.must_count_source = true;
  return verdict;
}

bool needs_build(const Rollup& rollup, const Verdict& verdict, bool is_forced) {
  if (rollup.keeps_history()) return verdict.ledger.has(Event::building);
  return is_forced || verdict.state != RollupState::ready;
}

}  // namespace ballpark::postgres
