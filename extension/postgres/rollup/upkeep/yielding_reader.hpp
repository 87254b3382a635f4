#pragma once

#include "rollup/groups/recount.hpp"
#include "rollup/upkeep/source_tables.hpp"

namespace ballpark::postgres {

// How the worker reads the source. It locks one leaf, and only while it counts that. A cancel releases the
// lock, but the snapshot and the counts so far are kept, and the rest of the leaf is counted in shorter
// ranges of pages. So it makes progress however often it is cancelled.
//
// A change that commits meanwhile comes after the refresh, and leaves its own entry in the ledger. So a leaf
// that has left the source is passed over. One that has been rewritten ends the refresh, with the error of a
// lock that is not available.
class YieldingReader final : public LeafReader {
 public:
  // `tables` must hold for the active snapshot. If `must_stop` says so after a cancel, that is raised again.
  YieldingReader(const Rollup& rollup, const SourceTables& tables, bool (*must_stop)())
      : rollup_(rollup), tables_(tables), must_stop_(must_stop) {}

  void read(List* leaves, TupleDesc tupdesc, Count count, RowCallback keep) override;

 private:
  struct Progress {
    Oid leaf;
    uint64 next_page = 0;
    uint64 pages_at_once = MaxBlockNumber;
    // Of the range that is being counted.
    uint64 end_page = 0;
    bool is_last_range = false;
    bool is_rewritten = false;
  };

  void count_range(Progress& progress, Count count);
  void read_leaf(Oid leaf, Count count, RowCallback keep);

  const Rollup& rollup_;
  const SourceTables& tables_;
  bool (*must_stop_)();
  // The results of one range, which are used only if the whole range gets counted.
  Tuplestorestate* rows_ = nullptr;
  TupleDesc columns_ = nullptr;
};

}  // namespace ballpark::postgres
