#include "rollup/upkeep/source_tables.hpp"

#include "rollup/catalog/triggers.hpp"

namespace ballpark::postgres {
namespace {

struct Partitions {
  List* attached = NIL;
  List* half_detached = NIL;
};

void add_partitions(Oid parent, bool is_half_detached, Partitions& found) {
  check_stack_depth();
  for_each_catalog_tuple({.catalog = InheritsRelationId,
                          .index = InheritsParentIndexId,
                          .column = Anum_pg_inherits_inhparent,
                          .value = parent},
                         [&](HeapTuple tuple, TupleDesc /*tupdesc*/) {
                           const auto& link = form_of<FormData_pg_inherits>(tuple);
                           const bool is_leaving = is_half_detached || link.inhdetachpending;
                           List*& list = is_leaving ? found.half_detached : found.attached;
                           list = lappend_oid(list, link.inhrelid);
                           if (get_rel_relkind(link.inhrelid) == RELKIND_PARTITIONED_TABLE)
                             add_partitions(link.inhrelid, is_leaving, found);
                         });
}

}  // namespace

SourceTables::SourceTables(const Rollup& rollup, LOCKMODE lockmode) {
  // table_and_partitions() trusts a cached relhassubclass, and so misses a table's first partition between
  // that commit and its invalidation message.
  Partitions partitions;
  do {
    CHECK_FOR_INTERRUPTS();
    // Which partitions are being detached depends on the active snapshot.
    PushActiveSnapshot(GetLatestSnapshot());
    ids_ = table_and_partitions(rollup.source, lockmode);
    PopActiveSnapshot();
    add_partitions(rollup.source, false, partitions = {});
  } while (list_length(partitions.attached) >= list_length(ids_));
  half_detached_ = partitions.half_detached;

  List* const all = list_concat_copy(rollup.own_tables, ids_);
  tables_ = new_array<Table>(list_length(all));
  size_t count = 0;
  for (const Oid relid : Each<Oid>(all)) {
    tables_[count++] = {
        .id = relid, .file = pg_class_of(relid).relfilenode, .stamp = stamp_of_triggers(rollup, relid)};
  }
  std::ranges::sort(tables_, {}, &Table::id);
}

bool SourceTables::operator==(const SourceTables& other) const {
  return std::ranges::equal(tables_, other.tables_) && equal(half_detached_, other.half_detached_);
}

}  // namespace ballpark::postgres
