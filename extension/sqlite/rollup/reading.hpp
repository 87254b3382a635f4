#pragma once

#include "connection.hpp"

// How a roll-up's view calls the extension.
//
// SQLite refuses every ALTER TABLE ... RENAME while one view reads another that calls an unknown function. So
// that a migration needs no extension even when users have views on a roll-up, its view calls only built-in
// names. json_object() takes any number of arguments, and an odd number is always an error; the extension
// defines it for seven, of which the first says what to do. No call that worked before changes its meaning.

namespace ballpark::sqlite {

// `operation` is one of those in reading.cpp, or a scalar function that answers from a sketch.
std::string call_from_view(std::string_view operation, std::vector<std::string> arguments);

// A collation is looked up only when a statement is compiled, and not at a rename. The view uses this one, so
// that a read with no extension fails at once, with the name as its message.
inline constexpr std::string_view collation_of_extension = "load the ballpark extension to read a roll-up";

int register_reading(sqlite3* db);

}  // namespace ballpark::sqlite
