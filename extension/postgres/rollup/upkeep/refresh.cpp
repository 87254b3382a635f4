#include "rollup/upkeep/refresh.hpp"

#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/groups/recount.hpp"
#include "rollup/upkeep/yielding_reader.hpp"
#include "server/spi.hpp"
#include "server/writes_in_progress.hpp"

namespace ballpark::postgres {
namespace {

constexpr int64 fewest_groups_worth_analyzing = 1000;

void renew_entry(const Rollup& rollup, const Ledger& ledger, Event event) {
  remove_from_ledger(rollup, ledger.entries(event));
  add_to_ledger(rollup, {.event = event, .stamp = GetCurrentTimestamp()});
}

// So that the planner can tell how many stored groups a reader's filter leaves.
void analyze_keys(const Rollup& rollup) {
  const RowLayout layout(read_definition(rollup));
  const PartTable stored(rollup, parts::stored, layout, AccessShareLock);
  const auto name_of = [&](int attnum) {
    return makeString(get_attname(stored.id, static_cast<AttrNumber>(attnum), false));
  };
  List* names = stored.is_unindexed != 0 ? lappend(NIL, name_of(stored.is_unindexed)) : NIL;
  for (int key = layout.definition().key_count(); key > 0; --key) names = lappend(names, name_of(key));
  CommandCounterIncrement();
  analyze_columns(stored.id, names);
}

// Makes the active snapshot a new one, for which both `tables` and the verdict hold.
Verdict judge_in_new_snapshot(const Rollup& rollup, LOCKMODE lockmode, SourceTables& tables) {
  while (true) {
    CHECK_FOR_INTERRUPTS();
    PushActiveSnapshot(GetLatestSnapshot());
    const Verdict verdict = judge_stored_groups(rollup, tables.ids());
    if (const SourceTables before = std::exchange(tables, SourceTables(rollup, lockmode)); before == tables)
      return verdict;
    PopActiveSnapshot();
  }
}

// One refresh: what it may trust and do, in the snapshot that it has made the active one.
class Refresh {
 public:
  Refresh(const Rollup& rollup, RefreshMode mode, LOCKMODE lock_on_source)
      : rollup_(rollup),
        mode_(mode),
        tables_(rollup, lock_on_source),
        verdict_(judge_in_new_snapshot(rollup, lock_on_source, tables_)) {
    require_no_write_in_progress("rollup_refresh", verdict_.tables);
    builds_ = needs_build(rollup, verdict_, mode == RefreshMode::rebuild);
    if (!verdict_.has_triggers || (verdict_.is_unreadable && mode != RefreshMode::rebuild)) {
      result_.obstacle = verdict_.problem;
    } else if (IsolationUsesXactSnapshot()) {
      prefer_transaction_snapshot();
    }
  }

  const SourceTables& tables() const { return tables_; }
  const Verdict& verdict() const { return verdict_; }
  bool has_old_snapshot() const { return has_old_snapshot_; }
  bool is_in_transaction_snapshot() const { return is_in_transaction_snapshot_; }
  const char* obstacle() const { return result_.obstacle; }

  // Does nothing after an obstacle. It needs a reader unless it has locked the source.
  void run(LeafReader* reader = nullptr) {
    if (result_.obstacle != nullptr) return;
    store_groups(reader);
    update_ledger();
    record_failure(rollup_, nullptr);
    if (builds_ && result_.groups_written >= fewest_groups_worth_analyzing) analyze_keys(rollup_);
  }

  RefreshResult end() const {
    PopActiveSnapshot();
    CommandCounterIncrement();
    return result_;
  }

 private:
  // The transaction's later reads see the rows that it stores, so those should hold just what its snapshot
  // does. A build needs the latest rows, and so does a table that has been emptied, whose last pieces it must
  // remove. Then it calls record_use_of_latest_snapshot(), and those reads count the source.
  void prefer_transaction_snapshot() {
    PushActiveSnapshot(GetTransactionSnapshot());
    const Verdict own = judge_stored_groups(rollup_, verdict_.tables);
    PopActiveSnapshot();
    has_old_snapshot_ = own.has_missed_a_refresh || own.has_missed_kept_groups;
    if (builds_) return;
    if (has_old_snapshot_) {
      result_.obstacle = own.old_snapshot_problem;
    } else if (!own.must_count_source && own.emptied_tables.empty()) {
      PopActiveSnapshot();
      PushActiveSnapshot(GetTransactionSnapshot());
      verdict_ = own;
      is_in_transaction_snapshot_ = true;
    }
  }

  bool counts_source() const {
    return builds_ || std::ranges::binary_search(verdict_.emptied_tables, rollup_.source);
  }

  // A group whose partials cannot be merged keeps its rows, so that a read of it can say why.
  void store_merged(Group& group, GroupWriter& writer) {
    const bool is_due = mode_ != RefreshMode::large_queues || group.is_worth_storing();
    // An old snapshot would go on seeing a stored row that another refresh has replaced, beside ours.
    if (group.has_queued_rows() && is_due && !has_old_snapshot_) {
      const Row merged = group.finish();
      if (group.failure() == nullptr) {
        writer.remove_rows(group);
        if (group.row_count() > 0) writer.store(merged);
        ++result_.groups_written;
        result_.had_work = true;
        return;
      }
    }
    result_.queued_rows_left += group.queued_rows();
  }

  void store_groups(LeafReader* reader) {
    const RowLayout layout(read_definition(rollup_));
    const NeededPartials all = NeededPartials::all(layout.definition());
    GroupWriter writer(rollup_, layout);
    Recount recount(
        layout, all, verdict_.leaves, NIL,
        counts_source() ? Recount::Wanted::all_but_listed_groups : Recount::Wanted::listed_groups);
    const ScanRequest request{.needed = all,
                              .wants_only_queued_groups = !builds_ && verdict_.emptied_tables.empty(),
                              .wants_locations = true};
    scan_groups(rollup_, layout, request, [&](Group& group) {
      result_.queued_rows_found += group.queued_rows();
      const bool is_recounted =
          counts_source() ? !group.is_kept() : group.needs_recount(verdict_.emptied_tables);
      if (is_recounted != counts_source()) recount.list(group);
      if (!is_recounted) return store_merged(group, writer);
      writer.remove_rows(group);
      result_.had_work = true;
    });
    const auto store_counted = [&](Group& group) {
      const Row merged = group.finish();
      if (!group.has_lost_sketches()) {
        writer.store(merged);
        ++result_.groups_written;
        group.for_each_excess_piece([&](Row piece) {
          writer.queue(piece);
          ++result_.queued_rows_left;
        });
      } else {
        writer.mark(merged);
        ++result_.queued_rows_left;
      }
    };
    recount.run(store_counted, reader);
    writer.close();
  }

  void replace_table_entries() const {
    const Ledger& ledger = verdict_.ledger;
    List* const tables = list_concat_copy(rollup_.own_tables, verdict_.tables);
    for (const LedgerEntry& entry : ledger.entries(Event::table_counted)) {
      const bool is_emptied = std::ranges::binary_search(verdict_.emptied_tables, entry.table);
      if ((builds_ || is_emptied) && !list_member_oid(tables_.half_detached(), entry.table))
        remove_from_ledger(rollup_, {&entry, 1});
    }
    for (const Oid relid : Each<Oid>(tables)) {
      if (builds_ || std::ranges::binary_search(verdict_.emptied_tables, relid))
        record_table_counted(rollup_, relid, tables_.table(relid).stamp);
    }
    // Writers can still reach a half-detached partition. An entry with no valid stamp has reads count its
    // groups again.
    for (const Oid relid : Each<Oid>(tables_.half_detached())) {
      if (ledger.entries(Event::table_counted, relid).empty()) record_table_counted(rollup_, relid, 0);
    }
  }

  void update_ledger() {
    const Ledger& ledger = verdict_.ledger;
    const bool accepts_history = mode_ == RefreshMode::rebuild && ledger.has(Event::broken);
    result_.had_work = result_.had_work || builds_ || accepts_history || !verdict_.emptied_tables.empty();
    if (!result_.had_work) return;
    if (builds_ || !verdict_.emptied_tables.empty()) replace_table_entries();
    for (const Event event :
         {Event::table_emptied, Event::broken, Event::building, Event::used_latest_snapshot}) {
      remove_from_ledger(rollup_, ledger.entries(event));
    }
    if (builds_) {
      renew_entry(rollup_, ledger, Event::built);
      // Cached plans of the source can now use it.
      CacheInvalidateRelcacheByRelid(rollup_.source);
    }
    renew_entry(rollup_, ledger, Event::refreshed);
    if (!is_in_transaction_snapshot_) record_use_of_latest_snapshot(rollup_);
  }

  const Rollup& rollup_;
  RefreshMode mode_;
  SourceTables tables_;
  Verdict verdict_;
  bool builds_ = false;
  bool is_in_transaction_snapshot_ = false;
  bool has_old_snapshot_ = false;
  RefreshResult result_;
};

}  // namespace

RefreshResult refresh(const Rollup& rollup, RefreshMode mode) {
  CommandCounterIncrement();
  Refresh refresh(rollup, mode, AccessShareLock);
  refresh.run();
  return refresh.end();
}

RefreshResult refresh_giving_way(const Rollup& rollup, RefreshMode mode, bool (*must_stop)()) {
  Refresh refresh(rollup, mode, NoLock);
  YieldingReader reader(rollup, refresh.tables(), must_stop);
  refresh.run(&reader);
  return refresh.end();
}

void refresh_around(const Rollup& rollup, Callback<void(const RowLayout&)> change) {
  CommandCounterIncrement();
  Refresh first(rollup, RefreshMode::all_queues, AccessShareLock);
  require_readable(rollup, first.verdict());
  if (first.obstacle() != nullptr || first.has_old_snapshot()) {
    ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                    errmsg("%s has changed since this transaction began; try it again", rollup.name)));
  }
  first.run();
  CommandCounterIncrement();
  PushCopiedSnapshot(GetActiveSnapshot());
  UpdateActiveSnapshotCommandId();
  change(RowLayout(read_definition(rollup)));
  // So that older snapshots know that stored rows have been replaced.
  renew_entry(rollup, Ledger(rollup, GetActiveSnapshot()), Event::refreshed);
  if (!first.is_in_transaction_snapshot()) record_use_of_latest_snapshot(rollup);
  PopActiveSnapshot();
  first.end();
  refresh(rollup, RefreshMode::all_queues);
}

}  // namespace ballpark::postgres
