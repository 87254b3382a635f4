#include "rollup/upkeep/group_writer.hpp"

namespace ballpark::postgres {

GroupWriter::GroupWriter(const Rollup& rollup, const RowLayout& layout) {
  size_t origin = 0;
  for (const Part part : {parts::stored, parts::marks, parts::pending}) {
    const PartTable& table = *new_object<PartTable>(rollup, part, layout, RowExclusiveLock);
    writers_[origin++] = new_object<PartWriter>(rollup, table, layout);
  }
}

void GroupWriter::remove_rows(const Group& group) {
  for (const RowLocation& location : group.locations()) {
    CHECK_FOR_INTERRUPTS();
    writers_[static_cast<size_t>(location.origin)]->remove(location.row_id);
  }
}

void GroupWriter::close() {
  for (PartWriter* const writer : writers_) writer->close();
}

}  // namespace ballpark::postgres
