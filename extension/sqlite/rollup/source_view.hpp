#pragma once

#include "definition.hpp"

// SQLite rewrites a view when what it reads is renamed, so a view of the source tells its names.

namespace ballpark::sqlite {

// What the source and its used columns are called now.
struct Source {
  std::string name;
  std::vector<std::string> columns;
};

void create_source_view(sqlite3* db, const About& about, const std::vector<Column>& used);
Source current_source(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite
