#pragma once

#include "about.hpp"

// The one row of the table `state`: what a refresh and the triggers have to tell the next read.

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
  bool writers_give_rowids = false;  // see collisions.hpp
};

void create_state_table(sqlite3* db, const About& about);
// Nothing if the table is not there. In a copy of the schema alone it has no row, and all is empty.
std::optional<StateRow> read_state_if_any(sqlite3* db, const About& about);
StateRow read_state(sqlite3* db, const About& about);
void write_state(sqlite3* db, const About& about, std::string_view new_status);
// For a change to the stored groups that leaves the status as it is.
void change_token(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite
