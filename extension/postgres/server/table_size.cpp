#include "server/table_size.hpp"

extern "C" {
#include <storage/bufmgr.h>
}

namespace ballpark::postgres {
namespace {

constexpr BlockNumber most_sampled_pages = 8;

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
  const BlockNumber samples =
      rel->rd_tableam->scan_set_tidrange == nullptr ? 0 : std::min(pages, most_sampled_pages);
  double rows = 0;
  for (BlockNumber sample = 1; sample <= samples; ++sample) {
    // The last page is among them, as new rows go there.
    const auto page = static_cast<BlockNumber>(uint64{pages} * sample / samples - 1);
    const BlockIdData block{static_cast<uint16>(page >> 16U), static_cast<uint16>(page)};
    ItemPointerData first{block, FirstOffsetNumber};
    ItemPointerData last{block, MaxOffsetNumber};
    // A snapshot that is not MVCC takes no predicate lock.
    TableScanDesc scan = table_beginscan_tidrange(rel, SnapshotSelf, &first, &last);
    TupleTableSlot* const slot = table_slot_create(rel, nullptr);
    while (table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot)) ++rows;
    ExecDropSingleTupleTableSlot(slot);
    table_endscan(scan);
  }
  table_close(rel, NoLock);
  return samples == 0 ? estimated_rows_of(relid) : rows * pages / samples;
}

double toast_pages_of(Oid relid) {
  const Oid toast = pg_class_of(relid).reltoastrelid;
  if (!OidIsValid(toast)) return 0;
  Relation rel = table_open(toast, AccessShareLock);
  const BlockNumber pages = RelationGetNumberOfBlocks(rel);
  table_close(rel, AccessShareLock);
  return pages;
}

}  // namespace ballpark::postgres
