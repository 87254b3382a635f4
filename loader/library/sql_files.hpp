#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ballpark {

// Files of sql/, built into the program.
extern const std::string_view schema_sql;
extern const std::string_view compare_distinct_sql;
extern const std::string_view compare_total_sql;
extern const std::string_view compare_top_sql;
extern const std::string_view compare_quantiles_sql;

// In these files a statement ends with a semicolon at the end of a line, and nothing else does.
inline std::vector<std::string> statements_of(std::string_view file) {
  std::vector<std::string> statements;
  for (size_t end = 0; (end = file.find(";\n")) != std::string_view::npos; file.remove_prefix(end + 2)) {
    statements.emplace_back(file.substr(0, end));
  }
  return statements;
}

}  // namespace ballpark
