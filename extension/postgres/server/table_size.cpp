#include "server/table_size.hpp"

extern "C" {
#include <storage/bufmgr.h>
}

namespace ballpark::postgres {
namespace {

constexpr BlockNumber most_sampled_pages = 32;

double live_rows_on(Relation rel, BlockNumber page) {
  const BlockIdData block{static_cast<uint16>(page >> 16U), static_cast<uint16>(page)};
  ItemPointerData first{block, FirstOffsetNumber};
  ItemPointerData last{block, MaxOffsetNumber};
  // A snapshot that is not MVCC takes no predicate lock.
  TableScanDesc scan = table_beginscan_tidrange(rel, SnapshotSelf, &first, &last);
  TupleTableSlot* const slot = table_slot_create(rel, nullptr);
  double rows = 0;
  while (table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot)) ++rows;
  ExecDropSingleTupleTableSlot(slot);
  table_endscan(scan);
  return rows;
}

double pages_of(Oid relid) {
  Relation rel = table_open(relid, AccessShareLock);
  const BlockNumber pages = RelationGetNumberOfBlocks(rel);
  table_close(rel, AccessShareLock);
  return pages;
}

}  // namespace

double recorded_rows_of(Oid relid) {
  HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
  if (tuple == nullptr) return 0;
  const double rows = form_of<FormData_pg_class>(tuple).reltuples;
  ReleaseSysCache(tuple);
  return std::max(rows, 0.0);
}

double sampled_rows_of(Oid relid) {
  Relation rel = table_open(relid, NoLock);
  const BlockNumber pages = RelationGetNumberOfBlocks(rel);
  double rows = 0;
  if (rel->rd_tableam->scan_set_tidrange == nullptr) {
    rows = estimated_rows_of(relid);
  } else if (pages > 0) {
    // New rows go to the last page, so that one stands only for itself.
    const BlockNumber samples = std::min(pages - 1, most_sampled_pages);
    for (BlockNumber sample = 0; sample < samples; ++sample)
      rows += live_rows_on(rel, static_cast<BlockNumber>(uint64{pages - 1} * sample / samples)) *
              (pages - 1) / samples;
    rows += live_rows_on(rel, pages - 1);
  }
  table_close(rel, NoLock);
  return rows;
}

double toast_pages_of(Oid relid) {
  const Oid toast = pg_class_of(relid).reltoastrelid;
  return OidIsValid(toast) ? pages_of(toast) : 0;
}

double pages_with_toast_of(Oid relid) { return pages_of(relid) + toast_pages_of(relid); }

double pages_of_whole_table(Oid relid) {
  double pages = 0;
  for (const Oid table : Each<Oid>(table_and_partitions(relid, AccessShareLock))) {
    if (get_rel_relkind(table) == RELKIND_RELATION) pages += pages_with_toast_of(table);
  }
  return pages;
}

}  // namespace ballpark::postgres
