#pragma once

#include "rollup/catalog/ledger.hpp"
#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

struct ColumnMatch {
  // For each key and partial of the new definition, its column in the old one, or rollup::no_source.
  std::span<int> old_columns;
  // Why kept groups cannot go from one definition to the other, or null.
  const char* obstacle;
};
ColumnMatch match_columns(const Definition& from, const Definition& to);

// The groups that cannot be counted again, on their way from one definition's tables to another's: a
// history's, and the kept ones. Both steps must run as the owner of the roll-up that they are given.
class CarriedGroups {
 public:
  // `successor` is the definition that they will go to. Refuses one whose keys differ.
  void take_from(const char* function, const Rollup& rollup, const Definition& successor);
  void give_to(const Rollup& rollup);

  bool has_groups() const { return rows_ != nullptr; }

 private:
  void add(const RowLayout& from, Row row, const RowLayout& to, std::span<const int> old_columns);

  MemoryContext memory_ = CurrentMemoryContext;
  Tuplestorestate* rows_ = nullptr;
  bool has_ever_had_groups_ = false;
  std::span<const LedgerEntry> detached_;
};

}  // namespace ballpark::postgres
