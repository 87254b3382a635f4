#include "commands/record_batch.hpp"

#include "records/record_columns.hpp"

namespace ballpark {

RecordBatch::Item::Item(Input& file, const Record& record, RecordOrigin its_origin)
    : number(record.number),
      line(record.line),
      text(record.values.front().value_or("")),
      origin(std::move(its_origin)),
      input(file, file.name().member("record-" + std::to_string(record.number)), text) {
  origin.text = text;
}

void RecordBatch::fill(Input& file, RecordFile& records, const RecordOrigin& origin, size_t most) {
  items.clear();
  try {
    for (size_t bytes = 0; items.size() < most && damage.size() < most && bytes < small_book_bytes;) {
      const Record* const record = records.next();
      is_last = record == nullptr;
      if (is_last) break;
      RecordOrigin& own = items.emplace_back(file, *record, origin).origin;
      own.encoding = records.encoding();
      own.metadata = metadata_of(*record);
      read_fields(*record, own.fields);
      for (const auto& value : record->values) bytes += value.value_or("").size();
    }
  } catch (const InputError&) {
    failure = std::current_exception();
    is_last = true;
  }
  progress = file.progress();
}

void RecordBatch::read_books(const ReadOptions& options, Tokenizer& tokenizer) {
  for (Item& item : items) {
    if (item.text.size() > small_book_bytes) continue;
    try {
      BookReader reader(item.input, &item.origin);
      item.book = read_small_book(reader, options, tokenizer, {});
    } catch (const InputError&) {
      // If the loader needs the book, it will read it and meet the same fault.
      item.input.rewind();
    }
  }
}

}  // namespace ballpark
