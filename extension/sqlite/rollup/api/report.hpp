#pragma once

#include "rollup/schema/about.hpp"

// What rollup_list and rollup_info tell of a roll-up of either layout.

namespace ballpark::sqlite {

struct RollupFigures {
  int64_t stored_groups;
  int64_t pending;
  int64_t bytes;
};

// An empty text is NULL.
struct RollupReport {
  std::string name;
  std::string source = {};
  std::string state = {};
  std::string problem = {};
  std::optional<RollupFigures> figures = {};
  std::string refreshed_at = {};
};

// Reads no row of the source. A broken roll-up is reported as stale, with what is known.
RollupReport report_on(sqlite3* db, const rollup::QualifiedName& name);
Json describe_rollup(Host& host, sqlite3* db, const About& about);

int register_rollup_list(sqlite3* db);

}  // namespace ballpark::sqlite
