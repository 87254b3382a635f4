#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "records/csv_rows.hpp"

namespace ballpark {

struct CsvHeader {
  CsvDialect dialect;
  int64_t line = 0;
  std::vector<std::string> names;  // trimmed, and up to the last that is not empty
  bool has_text_above = false;     // other than a sep= line

  // Of the name as it is spelled, or else in any letter case. Throws InputError if two columns have it.
  std::optional<size_t> index_of(const std::string& name) const;
};

// Finds the separator and the row of names, which holds `name`, in the start of a file. Throws UnknownColumn.
CsvHeader find_header(std::string_view head, char line_end, const std::string& name);

}  // namespace ballpark
