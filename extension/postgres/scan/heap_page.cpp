#include "scan/heap_page.hpp"

extern "C" {
#include <access/heapam.h>
#include <pgstat.h>
#include <storage/bufmgr.h>
}

namespace ballpark::postgres {
namespace {

// A tuple's data starts at the strictest alignment, so an address is aligned just when its offset is.
const char* aligned(const char* place, uint32 alignment) {
  return place + (-reinterpret_cast<uintptr_t>(place) & (alignment - 1));
}

void count_returned_tuples(Relation table, size_t count) {
  if (!pgstat_should_count_relation(table)) return;
#if PG_VERSION_NUM >= 160000
  table->pgstat_info->counts.tuples_returned += static_cast<PgStat_Counter>(count);
#else
  table->pgstat_info->t_counts.t_tuples_returned += static_cast<PgStat_Counter>(count);
#endif
}

// The table access method has no call for a whole page. But when it has returned a page's first tuple in page
// mode, heapam.c has pruned the page, listed its visible tuples and checked them for serialization conflicts.
// All that it does for each further tuple is to step rs_cindex and count the tuple. Only heapam.c and, for
// bitmap and sample scans, heapam_handler.c use these fields. Going tuple by tuple doubles the time.
std::span<const OffsetNumber> take_rest_of_page(HeapScanDescData& scan) {
  // Not an MVCC snapshot, so visibility holds only while the page is locked.
  if ((scan.rs_base.rs_flags & SO_ALLOW_PAGEMODE) == 0) return {&scan.rs_ctup.t_self.ip_posid, 1};
  Assert(scan.rs_cindex == 0);
  const auto count = static_cast<size_t>(scan.rs_ntuples);
  scan.rs_cindex = scan.rs_ntuples - 1;
  count_returned_tuples(scan.rs_base.rs_rd, count - 1);
  return {scan.rs_vistuples, count};
}

}  // namespace

HeapPage::HeapPage(Relation table, const Bitmapset* wanted)
    : attributes_(new_array<Attribute>(std::max(bms_prev_member(wanted, -1), 0))),
      columns_(new_array<Column*>(static_cast<int>(attributes_.size()))),
      unwanted_(new_object<Column>()) {
  TupleDesc descriptor = RelationGetDescr(table);
  for (int index = 0; index < std::ssize(attributes_); ++index) {
    const FormData_pg_attribute& stored = *TupleDescAttr(descriptor, index);
    Attribute& attribute = attributes_[static_cast<size_t>(index)];
    attribute = {
        stored.attlen, stored.attbyval, static_cast<uint32>(att_align_nominal(1, stored.attalign)), {}};
    attribute.missing.value = getmissingattr(descriptor, index + 1, &attribute.missing.isnull);
    if (bms_is_member(index + 1, wanted)) columns_[static_cast<size_t>(index)] = new_object<Column>();
  }
}

Rows HeapPage::read_next(TableScanDesc scan, TupleTableSlot* slot) {
  if (!table_scan_getnextslot(scan, ForwardScanDirection, slot)) return {};
  HeapScanDescData& heap_scan = *reinterpret_cast<HeapScanDesc>(scan);
  const std::span<const OffsetNumber> visible = take_rest_of_page(heap_scan);
  Page page = BufferGetPage(heap_scan.rs_cbuf);

  unsigned flags = 0;
  int fewest_attributes = MaxHeapAttributeNumber;
  for (size_t row = 0; row < visible.size(); ++row) {
    const auto* const tuple =
        reinterpret_cast<const HeapTupleHeaderData*>(PageGetItem(page, PageGetItemId(page, visible[row])));
    tuples_[row] = tuple;
    cursors_[row] = reinterpret_cast<const char*>(tuple) + tuple->t_hoff;
    flags |= tuple->t_infomask;
    fewest_attributes = std::min(fewest_attributes, HeapTupleHeaderGetNatts(tuple));
  }
  has_nulls_or_old_tuples_ = (flags & HEAP_HASNULL) != 0 || fewest_attributes < std::ssize(attributes_);
  deformed_count_ = 0;
  return first_rows(visible.size());
}

// `fetch` gives the value at a cursor, and moves the cursor past it.
template <bool check_nulls, class Fetch>
void HeapPage::deform_with(int index, Rows rows, Fetch fetch) {
  Column* const wanted = columns_[static_cast<size_t>(index)];
  Column& column = wanted != nullptr ? *wanted : *unwanted_;
  if (std::exchange(column.may_have_nulls, false)) column.nulls.fill(false);
  for (const uint16_t row : rows) {
    if constexpr (check_nulls) {
      const HeapTupleHeaderData* const tuple = tuples_[row];
      const bool is_old = index >= HeapTupleHeaderGetNatts(tuple);
      if (is_old || ((tuple->t_infomask & HEAP_HASNULL) != 0 && att_isnull(index, tuple->t_bits))) {
        const NullableDatum value =
            is_old ? attributes_[static_cast<size_t>(index)].missing : NullableDatum{0, true};
        column.values[row] = value.value;
        column.nulls[row] = value.isnull;
        column.may_have_nulls |= value.isnull;
        continue;
      }
    }
    const char* cursor = cursors_[row];
    column.values[row] = fetch(cursor);
    cursors_[row] = cursor;
  }
}

// The steps of heap_deform_tuple, with the choice by type made once for all the rows.
template <bool check_nulls>
void HeapPage::deform(int index, Rows rows) {
  const Attribute attribute = attributes_[static_cast<size_t>(index)];
  const auto deform_fixed = [&](auto by_value, auto length) {
    deform_with<check_nulls>(index, rows, [=](const char*& cursor) {
      const char* const start = aligned(cursor, attribute.alignment);
      cursor = start + length;
      return fetch_att(start, by_value, length);
    });
  };
  if (attribute.length == -1) {
    deform_with<check_nulls>(index, rows, [=](const char*& cursor) {
      // A short header needs no padding, and is never zero.
      const char* const start = VARATT_NOT_PAD_BYTE(cursor) ? cursor : aligned(cursor, attribute.alignment);
      cursor = start + VARSIZE_ANY(start);
      return PointerGetDatum(start);
    });
  } else if (attribute.by_value && attribute.length == 8) {
    deform_fixed(std::true_type(), std::integral_constant<int, 8>());
  } else if (attribute.by_value && attribute.length == 4) {
    deform_fixed(std::true_type(), std::integral_constant<int, 4>());
  } else {
    // No table has a column of C strings.
    deform_fixed(attribute.by_value, int{attribute.length});
  }
}

void HeapPage::deform_through(int attribute_number, Rows rows) {
  for (; deformed_count_ < attribute_number; ++deformed_count_) {
    has_nulls_or_old_tuples_ ? deform<true>(deformed_count_, rows) : deform<false>(deformed_count_, rows);
  }
}

}  // namespace ballpark::postgres
