#pragma once

#include "rollup/schema/state.hpp"

// Finding the roll-up that a view speaks of, and remembering for the connection what its schema showed.

namespace ballpark::sqlite {

struct CheckedRollup {
  std::shared_ptr<const Rollup> rollup;
  Health health;
  // As the handle has them, and so as they were when the read began.
  std::string token = {};
  int64_t last_queued_rowid = 0;
};

class CatalogCache {
 public:
  // A view's handle is the token of its state, the last rowid of its queue, and its name, with spaces
  // between.
  CheckedRollup find(sqlite3* db, std::string_view handle);

 private:
  // A roll-up in whose schema nothing was amiss, which holds for as long as the same SQL is there.
  struct SoundRollup {
    std::shared_ptr<const Rollup> rollup;
    std::string schema_text;
  };

  CheckedRollup check(sqlite3* db, const About& named, const StateRow& state);

  std::map<std::string, SoundRollup> sound_rollups_;  // by the view's quoted name
};

}  // namespace ballpark::sqlite
