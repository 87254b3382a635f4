#pragma once

#include "rollup/groups/group.hpp"
#include "rollup/groups/part_table.hpp"

namespace ballpark::postgres {

// Replaces the rows that a group has in a roll-up's three tables.
class GroupWriter {
 public:
  GroupWriter(const Rollup& rollup, const RowLayout& layout);

  // The group's scan must have asked for locations.
  void remove_rows(const Group& group);
  void store(Row merged) { writers_[0]->insert(merged); }
  void mark(Row keys) { writers_[1]->insert(keys); }
  void queue(Row piece) { writers_[2]->insert(piece); }
  void close();

 private:
  // In the order of Origin.
  std::array<PartWriter*, 3> writers_{};
};

}  // namespace ballpark::postgres
