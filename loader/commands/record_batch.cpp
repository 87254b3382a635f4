#include "commands/record_batch.hpp"

#include "records/record_columns.hpp"

namespace ballpark {
namespace {

constexpr size_t most_batch_records = 2048;
constexpr size_t most_batch_bytes = size_t{256} << 10U;

}  // namespace

RecordBatch::Item::Item(Input& file, const Record& record, RecordOrigin its_origin)
    : line(record.line),
      text(record.values.front().value_or("")),
      origin(std::move(its_origin)),
      input(file, file.name().member("record-" + std::to_string(record.number)), text) {
  origin.text = text;
}

bool RecordBatch::fill(Input& file, RecordFile& records, const RecordOrigin& origin) {
  items_.clear();
  for (size_t bytes = 0; items_.size() < most_batch_records && bytes < most_batch_bytes;) {
    const Record* const record = records.next();
    if (record == nullptr) return false;
    RecordOrigin& own = items_.emplace_back(file, *record, origin).origin;
    own.encoding = records.encoding();
    own.metadata = metadata_of(*record);
    read_fields(*record, own.fields);
    for (const auto& value : record->values) bytes += value.value_or("").size();
  }
  return true;
}

}  // namespace ballpark
