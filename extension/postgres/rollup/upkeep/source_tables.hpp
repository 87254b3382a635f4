#pragma once

#include "rollup/catalog/ledger.hpp"

namespace ballpark::postgres {

// The source's tables as the catalogs have them at one moment. If two of these are equal, then they also hold
// for a snapshot taken between them, with no lock: a stamp or a file number never comes back.
class SourceTables {
 public:
  struct Table {
    Oid id;
    // Changes with TRUNCATE and with each rewrite.
    Oid file;
    std::optional<int64> stamp;

    bool operator==(const Table&) const = default;
  };

  SourceTables(const Rollup& rollup, LOCKMODE lockmode);

  // As table_and_partitions() gives them.
  List* ids() const { return ids_; }
  // One of those, or one of the roll-up's own tables.
  const Table& table(Oid id) const { return *std::ranges::lower_bound(tables_, id, {}, &Table::id); }
  // Those that DETACH CONCURRENTLY has taken from among them, and that some writers can still reach.
  List* half_detached() const { return half_detached_; }

  bool operator==(const SourceTables& other) const;

 private:
  List* ids_;
  std::span<Table> tables_;  // sorted
  List* half_detached_ = NIL;
};

}  // namespace ballpark::postgres
