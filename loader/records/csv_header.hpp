#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/warning.hpp"
#include "records/csv_rows.hpp"

namespace ballpark {

struct CsvHeader {
  CsvDialect dialect;
  int64_t line = 0;                  // 0 if the table has none, and no sep= line
  std::vector<std::string> names{};  // trimmed, and up to the last that is not empty
  size_t width = 0;                  // of a row; columns with no name count
  bool is_quoted = false;
  bool has_row_names = false;  // as R writes: a first column that the header lacks, here with an empty name
  Warnings warnings{};

  // Of the name as it is spelled, or else in any letter case. Throws InputError if two columns have it.
  std::optional<size_t> index_of(const std::string& name) const;
};

inline constexpr size_t header_reach = size_t{256} << 10U;

// Finds the separator and the row of names, which holds `name`, in the first `header_reach` bytes of a file.
// Throws UnknownColumn.
CsvHeader find_header(std::string_view head, char line_end, const std::string& name,
                      const TableOptions& options);

}  // namespace ballpark
