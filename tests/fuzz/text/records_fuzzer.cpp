#include <array>

#include "input/record_signs.hpp"
#include "input/utf8.hpp"
#include "records/csv_rows.hpp"
#include "records/json_objects.hpp"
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

std::string objects_of(std::string_view text, size_t piece_size) {
  MemorySource source(text, piece_size);
  Lookahead ahead(source);
  JsonObjects objects(ahead, '\n');
  std::string all;
  while (objects.next())
    all.append(std::to_string(objects.line())).append(objects.object()).append(objects.damage());
  return all;
}

void read_records(std::string_view bytes, TableOptions table) {
  MemorySource source(bytes);
  int64_t last_line = 0;
  const auto see = [&](const Record& record) {
    require(record.line > last_line || (record.line == last_line && is_json_array(bytes)),
            "each record starts on a later line, unless they are in one array");
    last_line = record.line;
  };
  try {
    RecordFile records(
        source, "", "utf-8",
        {table.no_header ? std::vector<std::string>{"1", "2"} : std::vector<std::string>{"a", "b.a", "b.0"},
         {},
         table},
        see);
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
  static constexpr std::array openings{
      "", "a,b.a\n", "b\ta\r\n", "x; a\r", "{\"a\":", "{\"a\":1}\n{\"b\":{", "[{\"a\":", "a\n"};
  const FuzzCase fuzz(data, size);
  const std::string text = fuzz.utf8();
  const std::string file = openings.at(fuzz.choice % openings.size()) + text;
  const auto quoting = static_cast<Quoting>(fuzz.shift / 16U % 3U);
  read_records(file, {});
  read_records(file,
               {(fuzz.choice & 64U) != 0 ? std::optional(quoting) : std::nullopt, (fuzz.choice & 128U) != 0});

  const CsvDialect dialect{(fuzz.choice & 8U) != 0 ? '\t' : ',',
                           (fuzz.choice & 16U) != 0 ? '\r' : '\n',
                           (fuzz.choice & 32U) != 0,
                           quoting,
                           (fuzz.choice & 8U) != 0,
                           (fuzz.choice & 64U) != 0};
  require(rows_of(text, Source::usual_piece_size, dialect) == rows_of(text, 1 + fuzz.shift % 16U, dialect),
          "the size of the pieces does not matter");
  require(objects_of(file, Source::usual_piece_size) == objects_of(file, 1 + fuzz.shift % 16U),
          "nor does it for JSON");
  return 0;
}
