#pragma once

#include "scan/filter.hpp"
#include "scan/heap_page.hpp"

namespace ballpark::postgres {

// Does for a page at a time what ExecScan does for a row: tests a scan node's quals and works out its target
// list.
class PageReader {
 public:
  // It lives in the current memory context.
  explicit PageReader(ScanState* node);

  // Has no rows at the end of the scan. `slot` takes heap tuples.
  Batch next(TableScanDesc scan, TupleTableSlot* slot);

 private:
  Rows compute_outputs(Rows rows);

  ScanState* node_;
  HeapPage page_;
  Filter filter_;
  RowContext output_context_;
  std::span<Column*> outputs_;
  // The target entries that are not plain columns.
  List* computed_ = NIL;
  MemoryContext computed_memory_;
  // Of the page, those that have passed the quals and are in no batch yet.
  Rows waiting_;
};

}  // namespace ballpark::postgres
