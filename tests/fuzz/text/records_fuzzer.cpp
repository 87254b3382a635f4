#include <array>

#include "input/utf8.hpp"
#include "records/csv_rows.hpp"
#include "records/record_file.hpp"
#include "support.hpp"

namespace {

using namespace ballpark;
using namespace ballpark::test;

// A file's first pieces are joined to find its header, so only here does a short input meet their seams.
std::string rows_of(std::string_view text, size_t piece_size, CsvDialect dialect) {
  MemorySource source(text, piece_size);
  Lookahead ahead(source);
  CsvRows rows(ahead, dialect);
  std::string all;
  std::string scratch;
  while (rows.next()) {
    all += std::to_string(rows.last_line()) + std::to_string(static_cast<int>(rows.damage()));
    for (size_t index = 0; index < rows.size(); ++index) all.append(rows.cell(index, scratch)).append("|");
  }
  return all;
}

void read_records(std::string_view bytes) {
  MemorySource source(bytes);
  int64_t last_line = 0;
  const auto see = [&](const Record& record) {
    require(record.line > last_line, "each record starts on a later line");
    last_line = record.line;
  };
  try {
    RecordFile records(source, "", "utf-8", {"a", "b.a"}, see);
    while (const Record* const record = records.next()) {
      see(*record);
      for (const auto& value : record->values)
        require(utf8::is_valid(value.value_or("")), "values are UTF-8");
    }
  } catch (const InputError&) {
    // Refusing is a sound answer.
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // Before the input, so that it seldom fails at its first byte.
  static constexpr std::array openings{"", "a,b.a\n", "b\ta\r\n", "x; a\r", "{\"a\":", "{\"a\":1}\n{\"b\":{"};
  const FuzzCase fuzz(data, size);
  const std::string text = fuzz.utf8();
  read_records(openings.at(fuzz.choice % openings.size()) + text);

  const CsvDialect dialect{(fuzz.choice & 8U) != 0 ? '\t' : ',', (fuzz.choice & 16U) != 0 ? '\r' : '\n',
                           (fuzz.choice & 32U) != 0};
  require(rows_of(text, Source::usual_piece_size, dialect) == rows_of(text, 1 + fuzz.shift % 16U, dialect),
          "the size of the pieces does not matter");
  return 0;
}
