#pragma once

#include "rollup/schema/state.hpp"

// Finding the roll-up that a view's handle names, and caching its parsed definition for the connection.

namespace ballpark::sqlite {

struct CheckedRollup {
  std::shared_ptr<const Rollup> rollup;
  Health health;
  // From the handle, and so as they were when the read began.
  std::string token = {};
  int64_t last_queued_rowid = 0;
};

class SchemaCache {
 public:
  // A view's handle is the token of its state, the last rowid of its queue, and its name, with spaces
  // between.
  CheckedRollup find(sqlite3* db, std::string_view handle);

 private:
  // A roll-up that passed problem_with_schema(). It is valid while sqlite_schema holds the same SQL.
  struct CachedRollup {
    std::shared_ptr<const Rollup> rollup;
    std::string schema_text;
  };

  CheckedRollup check(sqlite3* db, const About& named, const StateRow& state);

  std::map<std::string, CachedRollup> rollups_;  // by the view's quoted name
};

}  // namespace ballpark::sqlite
