#pragma once

#include <map>

#include "rollup/parse/definition.hpp"
#include "sql/rollup/parts.hpp"

// What a roll-up was given. It is kept in a view of constants, so a copy of the schema alone has it.

namespace ballpark::rollup::parts {
inline constexpr Part index = "_ballpark_index";            // on the keys of `stored`
inline constexpr Part removals = "_ballpark_removals";      // an index of the queue: see is_removal
inline constexpr Part state = "_ballpark_state";            // one row: see state.hpp
inline constexpr Part collisions = "_ballpark_collisions";  // the rows in the way of the one being written
inline constexpr Part before_insert = "_ballpark_replace";
inline constexpr Part before_update = "_ballpark_collide";
inline constexpr Part seal = "_ballpark_seal";  // the last trigger to be made: see triggers.hpp
}  // namespace ballpark::rollup::parts

namespace ballpark::sqlite {

inline constexpr int layout_of_1_1 = 1;
inline constexpr int current_layout = 2;

// What the source and its columns are called, which a rename makes differ from the definition.
struct SourceNames {
  std::string table;
  std::map<std::string, std::string> columns;  // by their names in the definition

  bool operator==(const SourceNames&) const = default;
};

struct About {
  std::string schema;
  std::string name;
  int layout = current_layout;
  DefinitionText text = {};
  bool keeps_history = false;
  // As of the last refresh, for when the triggers, which follow renames, have gone with their table.
  SourceNames last_names = {};

  // Quoted, and with its schema.
  std::string part(rollup::Part suffix) const { return rollup::name_of(schema, name, suffix); }
  // For a view or a trigger, which names no schema so that the file can be attached under any name.
  std::string local_part(rollup::Part suffix) const { return rollup::name_of("", name, suffix); }
  std::string unquoted_part(rollup::Part suffix) const { return std::string(name).append(suffix); }
  // A call that a message can recommend, such as rollup_refresh('daily').
  std::string call_of(std::string_view function) const;
};

// How a call would name the roll-up: with its schema if that is an attached one.
std::string callable_name(const rollup::QualifiedName& name);

std::optional<About> find_about(sqlite3* db, const rollup::QualifiedName& name);
std::vector<rollup::QualifiedName> names_of_rollups(sqlite3* db);
void write_about(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite
