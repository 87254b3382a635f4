#pragma once

#include "rollup/schema/rollup.hpp"

// The one row of the table `state`, which refreshes and triggers write and every read checks.

namespace ballpark::sqlite {

namespace status {
inline constexpr std::string_view ready = "ready";
inline constexpr std::string_view building = "building";
inline constexpr std::string_view restored = "restored";  // rows were loaded into the roll-up's own tables
inline constexpr std::string_view missed = "missed";  // a history was not following its source for a while
}  // namespace status

struct StateRow {
  // New at each refresh. A view passes it to our functions, which cannot otherwise tell what file it is in.
  std::string token;
  std::string status;
  std::string refreshed_at;
  bool writers_give_rowids = false;  // see triggers.cpp
};

// Nothing if the table is missing. In a copy made with .schema it has no row, so every field is empty.
std::optional<StateRow> read_state_if_any(sqlite3* db, const About& about);
StateRow read_state(sqlite3* db, const About& about);
void write_state(sqlite3* db, const About& about, std::string_view new_status);
// For a change to the stored groups that leaves the status as it is.
void change_token(sqlite3* db, const About& about);

// Whether the stored groups and the queue account for every row of the source. Each read checks this first.
struct Health {
  enum class Verdict { ready, building, stale };

  Verdict verdict;
  std::string problem = {};  // if it is stale: why, and what to do
};

// A problem that sqlite_schema shows, if any. The answer holds until the schema changes.
std::optional<std::string> problem_with_schema(sqlite3* db, const Rollup& rollup, const StateRow& state);

Health health_of(const About& about, const StateRow& state, const std::optional<std::string>& schema_problem);
Health health_of(sqlite3* db, const Rollup& rollup);

}  // namespace ballpark::sqlite
