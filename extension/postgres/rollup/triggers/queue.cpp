#include "rollup/triggers/queue.hpp"

#include "rollup/groups/partial_merge.hpp"
#include "rollup/wakeup/wakeup.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

// For more rows than this, a plan of their own repays the planning.
constexpr int64 most_rows_for_a_kept_plan = 200;
constexpr int64 rows_expected_by_a_kept_plan = 10;
constexpr size_t most_bytes_of_an_idle_executor = size_t{1} << 20U;
constexpr int64 rows_between_memory_checks = 256;

bool is_built_in(Oid object) { return object < FirstNormalObjectId; }

// A superuser can give operators of their own to a type that has none, such as json.
bool is_compared_by_built_in_code(Oid type) {
  const TypeCacheEntry& cached = *lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY | TYPECACHE_HASH_OPFAMILY);
  const Oid element = get_element_type(type);
  return (is_built_in(type) || cached.typtype == TYPTYPE_ENUM) && is_built_in(cached.btree_opf) &&
         is_built_in(cached.hash_opf) && (!OidIsValid(element) || is_compared_by_built_in_code(element));
}

bool has_type_with_other_code(Node* node, Oid sketch_type) {
  if (IsA(node, List) || IsA(node, TargetEntry) || IsA(node, CaseWhen)) return false;
  // A domain's checks may call any function.
  if (IsA(node, CoerceToDomain)) return true;
  const Oid type = getBaseType(exprType(node));
  return type != sketch_type && !is_compared_by_built_in_code(type);
}

// Whether counting rows, once it is planned, runs only the server's C code and ours. That looks up no
// function by name, and keeps nothing that ends with a transaction. It must run as the owner.
bool runs_only_built_in_code(const Definition& definition) {
  List* expressions = list_concat(definition.key_expressions(), definition.quals);
  Oid sketch_type = InvalidOid;
  for (const PartialAggregate& partial : definition.partials) {
    expressions = lappend(expressions, partial.call);
    if (partial.merge == rollup::Merge::sketch_merge) sketch_type = exprType(partial.call);
  }
  for (const Oid funcid : Each<Oid>(pull_funcids(node_as(expressions)))) {
    if (!is_built_in(funcid) && !is_extension_member(funcid)) return false;
  }
  // The server writes a few of its functions in SQL, and planning replaces most of them by their bodies.
  Node* const planned = node_as(expression_planner(node_as<Expr>(expressions)));
  for (const Oid funcid : Each<Oid>(pull_funcids(planned))) {
    if (!is_written_in_c(funcid)) return false;
  }
  return !contain_node(planned, [&](Node* node) { return has_type_with_other_code(node, sketch_type); });
}

}  // namespace

QueuePlans::QueuePlans(const Rollup& opened)
    : rollup(opened),
      layout(read_definition(opened)),
      changed_rows(layout.definition()),
      pending(opened, parts::pending, layout, AccessShareLock),
      marks(opened, parts::marks, layout, AccessShareLock),
      // A negative piece needs the flag column, which layout 1 lacks.
      subtracts_rows(pending.attributes[static_cast<size_t>(layout.flag_column())] != 0 &&
                     layout.definition().can_subtract_rows()),
      can_fail_to_merge(
          postgres::can_fail_to_merge(layout.definition(), NeededPartials::all(layout.definition()))),
      is_self_contained(runs_only_built_in_code(layout.definition())) {}

void QueueWriter::collect(Treatment treatment, Row row) {
  if (collected_[treatment] == nullptr) {
    MemoryContext old_context = MemoryContextSwitchTo(memory_);
    collected_[treatment] = begin_row_store();
    MemoryContextSwitchTo(old_context);
  }
  tuplestore_putvalues(collected_[treatment], plans_.changed_rows.columns(), row.values, row.nulls);
}

// The new row is sketched even where its group is marked, so that one which a sketch refuses is refused now.
void QueueWriter::update(Row before, Row after) {
  using Difference = ChangedRowLayout::Difference;
  const Difference difference = plans_.changed_rows.compare(before, after);
  if (difference == Difference::only_in_what_can_be_subtracted) {
    collect(subtracted, before);
    collect(added_back, after);
  } else if (difference == Difference::forces_a_recount) {
    remove(before);
    insert_updated(after);
  }
}

PlannedStmt* QueueWriter::plan_for(Treatment treatment, int64 count) const {
  const Definition& definition = plans_.layout.definition();
  Node* const leaf = make_var(TableOidAttributeNumber, OIDOID, -1, InvalidOid);
  Select select = counting_select(
      plans_.layout,
      treatment == marked ? NeededPartials::at_least(definition, nullptr) : NeededPartials::all(definition),
      plans_.changed_rows.has_leaves() ? leaf : nullptr);
  renumber_columns(select, [&](AttrNumber attnum) { return plans_.changed_rows.number_of(attnum); });
  const FedRows rows{plans_.changed_rows.columns(), count};
  select.fed_rows = &rows;
  return fed_plan_of(select);
}

bool QueueWriter::may_fail_to_merge(Treatment treatment, int64 count) const {
  return plans_.can_fail_to_merge && treatment != marked && count > 1;
}

void QueueWriter::count_few(Treatment treatment, RowFeed rows, RowCallback take) {
  QueuePlans::Counting& kept = treatment == marked ? plans_.for_marks : plans_.for_pieces;
  if (kept.plan == nullptr) {
    run_as(plans_.rollup.owner, [&] {
      const PlannedStmt* const plan = plan_for(treatment, rows_expected_by_a_kept_plan);
      MemoryContext old_context = MemoryContextSwitchTo(plans_.memory);
      kept.plan = copy_of(plan);
      MemoryContextSwitchTo(old_context);
    });
  }
  FedExecutor* executor = std::exchange(kept.idle_executor, nullptr);
  if (executor == nullptr) executor = FedExecutor::start(kept.plan);
  // So that an error frees it.
  MemoryContextSetParent(executor->memory(), CurrentMemoryContext);
  executor->run(rows, take);
  if (!plans_.is_self_contained || kept.idle_executor != nullptr ||
      MemoryContextMemAllocated(executor->memory(), true) > most_bytes_of_an_idle_executor) {
    return executor->end();
  }
  MemoryContextSetParent(executor->memory(), plans_.memory);
  kept.idle_executor = executor;
}

void QueueWriter::count_many(Treatment treatment, int64 count, RowFeed rows, RowCallback take) {
  PlannedStmt* plan = nullptr;
  // Only for the choice of plan. Its hash table then spills at the writer's own limit.
  run_as(plans_.rollup.owner, [&] {
    allow_bulk_memory();
    plan = plan_for(treatment, count);
  });
  // A hash table that is full takes no new groups, but the sketches in it go on growing. If they grow too
  // far, the groups so far are queued, and the count starts again with the next row.
  const size_t most_bytes = most_bytes_of_an_idle_executor + get_hash_memory_limit() / 2 * 3;
  run_as(plans_.rollup.owner, [&] {
    FedExecutor* const executor = FedExecutor::start(plan);
    for (bool is_cut_short = true; std::exchange(is_cut_short, false);) {
      int64 fed_count = 0;
      const auto feed = [&](Row row) {
        if (++fed_count % rows_between_memory_checks == 0)
          is_cut_short = MemoryContextMemAllocated(executor->memory(), true) > most_bytes;
        return !is_cut_short && rows(row);
      };
      executor->run(feed, take);
    }
    executor->end();
  });
}

void QueueWriter::count_rows(Treatment treatment, int64 count, RowFeed rows, RowCallback take) {
  count <= most_rows_for_a_kept_plan ? count_few(treatment, rows, take)
                                     : count_many(treatment, count, rows, take);
}

void QueueWriter::count_collected(Treatment treatment, Tuplestorestate* rows, RowCallback take) {
  TupleDesc tupdesc = plans_.changed_rows.columns();
  TupleTableSlot* const slot = MakeSingleTupleTableSlot(tupdesc, &TTSOpsMinimalTuple);
  const auto feed = [&](Row row) {
    if (!tuplestore_gettupleslot(rows, true, false, slot)) return false;
    slot_getallattrs(slot);
    std::copy_n(slot->tts_values, tupdesc->natts, row.values);
    std::copy_n(slot->tts_isnull, tupdesc->natts, row.nulls);
    return true;
  };
  const int64 count = tuplestore_tuple_count(rows);
  const auto count_together = [&](RowCallback taker) { count_rows(treatment, count, feed, taker); };
  if (!may_fail_to_merge(treatment, count)) {
    count_together(take);
  } else if (!try_counting(plans_.layout, count_together, take)) {
    // A row that is refused even alone now fails the write.
    tuplestore_rescan(rows);
    for (int64 done = 0; done < count; ++done) {
      bool is_first = true;
      count_few(
          treatment, [&](Row row) { return std::exchange(is_first, false) && feed(row); }, take);
    }
  }
  ExecDropSingleTupleTableSlot(slot);
}

// False if it is to be subtracted, and has a sum with no negative.
bool QueueWriter::adjust_piece(Treatment treatment, Row piece) const {
  const RowLayout& layout = plans_.layout;
  piece.values[layout.flag_column()] = BoolGetDatum(treatment == inserted);
  piece.nulls[layout.flag_column()] = false;
  if (treatment != subtracted && treatment != added_back) return true;
  for (int index = 0; index < layout.definition().partial_count(); ++index) {
    const PartialAggregate& partial = layout.definition().partial(index);
    const int column = layout.partial_column(index);
    if (!partial.can_subtract) {
      piece.nulls[column] = true;
    } else if (treatment == subtracted && partial.merge == rollup::Merge::add && !piece.nulls[column]) {
      const std::optional<Datum> negative = try_negate(exprType(partial.call), piece.values[column]);
      if (!negative) return false;
      piece.values[column] = *negative;
    }
  }
  return true;
}

void QueueWriter::write_groups(Treatment treatment, int64 count,
                               Callback<void(RowCallback)> count_groups) const {
  PartWriter writer(plans_.rollup, treatment == marked ? plans_.marks : plans_.pending, plans_.layout);
  const Row piece = plans_.layout.new_row();
  const int column_count = plans_.layout.tid_column();
  MemoryContext piece_memory = new_memory_context();
  count_groups([&](Row group) {
    MemoryContext old_context = MemoryContextSwitchTo(piece_memory);
    std::copy_n(group.values, column_count, piece.values);
    std::copy_n(group.nulls, column_count, piece.nulls);
    if (adjust_piece(treatment, piece)) {
      writer.insert(piece);
    } else {
      PartWriter marks(plans_.rollup, plans_.marks, plans_.layout);
      marks.insert(piece);
      marks.close();
    }
    MemoryContextSwitchTo(old_context);
    MemoryContextReset(piece_memory);
  });
  MemoryContextDelete(piece_memory);
  writer.close();
  treatment == marked ? wake_worker_at_commit() : maybe_wake_worker(count);
}

void QueueWriter::write_all(Treatment treatment, int64 count, RowFeed rows) {
  if (!may_fail_to_merge(treatment, count)) {
    return write_groups(treatment, count,
                        [&](RowCallback take) { count_rows(treatment, count, rows, take); });
  }
  // They may have to be read twice, and `rows` may open partitions, which a subtransaction would close.
  const Row row = plans_.changed_rows.new_row();
  while (rows(row)) {
    CHECK_FOR_INTERRUPTS();
    collect(treatment, row);
  }
  flush();
}

void QueueWriter::flush() {
  for (int number = 0; number < treatment_count; ++number) {
    const auto treatment = static_cast<Treatment>(number);
    Tuplestorestate* const rows = std::exchange(collected_[treatment], nullptr);
    if (rows == nullptr) continue;
    write_groups(treatment, tuplestore_tuple_count(rows),
                 [&](RowCallback take) { count_collected(treatment, rows, take); });
    tuplestore_end(rows);
  }
}

}  // namespace ballpark::postgres
