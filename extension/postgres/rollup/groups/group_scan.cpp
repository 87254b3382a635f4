#include "rollup/groups/group_scan.hpp"

#include "rollup/groups/key_values.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

// Each lookup is planned by itself. For more groups than this, it is quicker to read all the rows that have
// long keys.
constexpr int most_lookups_among_unindexed_rows = 100;

// Until it has once freed a large block, glibc returns all but 128 kB of free memory to the kernel. Each
// merge of two top k sketches would then fault its pages in again, which adds a third to its time.
void let_malloc_keep_spare_memory() {
  static bool is_done = false;
  if (!std::exchange(is_done, true)) pfree(palloc(size_t{1} << 20U));
}

// Some of one table's rows.
struct RowStream {
  Origin origin;
  Cursor cursor;
  TupleTableSlot* row;
  // Whether its rows only join the groups that other streams have.
  bool follows_others;
};

class GroupScan {
 public:
  GroupScan(const Rollup& rollup, const RowLayout& layout, const ScanRequest& request)
      : layout_(layout), request_(request), stored_(rollup, parts::stored, layout, AccessShareLock) {
    add_streams(Origin::pending, PartTable(rollup, parts::pending, layout, AccessShareLock));
    add_streams(Origin::marks, PartTable(rollup, parts::marks, layout, AccessShareLock));
    if (streams_ != NIL || !request.wants_only_queued_groups) add_streams(Origin::stored, stored_);
  }

  void run(Callback<void(Group&)> take) {
    Group group(layout_, request_.needed);
    while (const RowStream* const first = stream_with_least_key()) {
      CHECK_FOR_INTERRUPTS();
      group.start(row_in(first->row));
      MemoryContext old_context = MemoryContextSwitchTo(group.memory());
      if (stored_lookup_ != nullptr) add_stored_rows(group);
      if (unindexed_lookups_left_ > 0) add_unindexed_stored_rows(group);
      for (RowStream* const stream : Each<RowStream*>(streams_)) add_rows(*stream, group);
      take(group);
      MemoryContextSwitchTo(old_context);
    }
    for (RowStream* const stream : Each<RowStream*>(streams_)) stream->cursor.close();
    if (stored_lookup_ != nullptr) stored_lookup_->close();
  }

 private:
  List* columns_of(const PartTable& table) const {
    const auto reference = [&](int column) {
      const FormData_pg_attribute& attr = *TupleDescAttr(layout_.columns(), column);
      const int attnum = column == layout_.tid_column() ? SelfItemPointerAttributeNumber
                                                        : table.attributes[static_cast<size_t>(column)];
      return attnum == 0 ? nullptr : make_var(attnum, attr.atttypid, attr.atttypmod, attr.attcollation);
    };
    const int key_count = layout_.definition().key_count();
    List* keys = NIL;
    for (int column = 0; column < key_count; ++column) keys = lappend(keys, reference(column));
    List* const columns = layout_.blank_columns(keys);
    const int end = layout_.tid_column() + (request_.wants_locations ? 1 : 0);
    for (int column = key_count; column < end; ++column) {
      if (column < layout_.leaves_column() && !request_.needed.has(column - key_count)) continue;
      if (Node* const found = reference(column)) lfirst(list_nth_cell(columns, column)) = found;
    }
    return columns;
  }

  Select select_from(const PartTable& table, List* quals) const {
    return {.table = table.id,
            .columns = columns_of(table),
            .quals = list_concat_copy(request_.key_filter, quals)};
  }

  // Such rows are few, whatever the statistics say, so their index should be used.
  static PlannedStmt* plan_for_unindexed_rows(const PartTable& table, Select select) {
    select.quals = lappend(select.quals, table.index_predicate(true));
    const int nest_level = NewGUCNestLevel();
    override_guc("enable_seqscan", "off");
    PlannedStmt* const plan = plan_of(select);
    AtEOXact_GUC(true, nest_level);
    return plan;
  }

  void add_stream(Origin origin, PlannedStmt* plan) {
    Cursor cursor(plan);
    TupleTableSlot* const slot = cursor.next();
    if (slot == nullptr) return cursor.close();
    const bool follows_others = origin == Origin::stored && request_.wants_only_queued_groups;
    streams_ = lcons(new_object<RowStream>(RowStream{origin, cursor, slot, follows_others}), streams_);
  }

  void add_stream_of_unindexed_rows(Origin origin, const PartTable& table) {
    Select select = select_from(table, NIL);
    select.order_by = layout_.order_by(select.columns);
    add_stream(origin, plan_for_unindexed_rows(table, select));
  }

  void add_streams(Origin origin, const PartTable& table) {
    const PartIndexes indexes = find_indexes(table, layout_);
    if (indexes.exist()) {
      const bool has_unindexed_rows = has_rows_in_index(table, indexes.of_unindexed_rows);
      if (origin == Origin::stored && request_.wants_only_queued_groups) {
        stored_lookup_ = new_object<IndexLookup>(table, indexes.of_keys, layout_.definition().key_count());
        unindexed_lookups_left_ = has_unindexed_rows ? most_lookups_among_unindexed_rows : 0;
        return;
      }
      if (has_unindexed_rows) add_stream_of_unindexed_rows(origin, table);
      if (!has_rows_in_index(table, indexes.of_keys)) return;
    }
    Select select = select_from(table, indexes.exist() ? lappend(NIL, table.index_predicate(false)) : NIL);
    // With nothing else to merge, each stored row is a whole group.
    if (origin != Origin::stored || streams_ != NIL) select.order_by = layout_.order_by(select.columns);
    add_stream(origin, plan_of(select));
  }

  // A group with short keys is looked up among the unindexed rows too, as equal keys can differ in length.
  void add_unindexed_stored_rows(Group& group) {
    if (--unindexed_lookups_left_ == 0) {
      MemoryContext group_memory = MemoryContextSwitchTo(scan_memory_);
      add_stream_of_unindexed_rows(Origin::stored, stored_);
      MemoryContextSwitchTo(group_memory);
      return;
    }
    List* const keys = list_truncate(columns_of(stored_), layout_.definition().key_count());
    run_to_end(plan_for_unindexed_rows(stored_, select_from(stored_, quals_for_group(keys, group.keys()))),
               [&](TupleTableSlot* slot) { group.add(Origin::stored, row_in(slot)); });
  }

  const RowStream* stream_with_least_key() const {
    const RowStream* least = nullptr;
    for (const RowStream* const stream : Each<RowStream*>(streams_)) {
      if (stream->row == nullptr || stream->follows_others) continue;
      if (least == nullptr || layout_.compare_keys(row_in(stream->row), row_in(least->row)) < 0)
        least = stream;
    }
    return least;
  }

  void add_rows(RowStream& stream, Group& group) const {
    for (; stream.row != nullptr; stream.row = stream.cursor.next()) {
      const int order = layout_.compare_keys(row_in(stream.row), group.keys());
      if (order == 0) {
        group.add(stream.origin, row_in(stream.row));
      } else if (order > 0 || !stream.follows_others) {
        return;
      }
    }
  }

  void add_stored_rows(Group& group) const {
    const Row row = layout_.new_row();
    // The index keeps what it allocates for a search until the next.
    MemoryContext group_memory = MemoryContextSwitchTo(scan_memory_);
    stored_lookup_->find(group.keys());
    while (TupleTableSlot* const found = stored_lookup_->next()) {
      for (size_t column = 0; column < stored_.attributes.size(); ++column) {
        const AttrNumber attnum = stored_.attributes[column];
        row.nulls[column] = attnum == 0 || found->tts_isnull[attnum - 1];
        if (!row.nulls[column]) row.values[column] = found->tts_values[attnum - 1];
      }
      row.values[layout_.tid_column()] = PointerGetDatum(&found->tts_tid);
      row.nulls[layout_.tid_column()] = false;
      group.add(Origin::stored, row);
    }
    MemoryContextSwitchTo(group_memory);
  }

  const RowLayout& layout_;
  const ScanRequest& request_;
  PartTable stored_;
  MemoryContext scan_memory_ = CurrentMemoryContext;
  // In the order of their origins.
  List* streams_ = NIL;
  IndexLookup* stored_lookup_ = nullptr;
  int unindexed_lookups_left_ = 0;
};

}  // namespace

void scan_groups(const Rollup& rollup, const RowLayout& layout, const ScanRequest& request,
                 Callback<void(Group&)> take) {
  let_malloc_keep_spare_memory();
  GroupScan(rollup, layout, request).run(take);
}

}  // namespace ballpark::postgres
