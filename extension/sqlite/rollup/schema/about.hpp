#pragma once

#include <map>

#include "rollup/parse/definition.hpp"
#include "sql/rollup/parts.hpp"

// A roll-up's definition is stored in `about`, a view of constants, so that .schema copies it.

namespace ballpark::rollup::parts {
inline constexpr Part index = "_ballpark_index";            // on the keys of `stored`
inline constexpr Part removals = "_ballpark_removals";      // an index of the queue: see is_removal
inline constexpr Part state = "_ballpark_state";            // one row: see state.hpp
inline constexpr Part collisions = "_ballpark_collisions";  // rows that conflict with the one being written
inline constexpr Part before_insert = "_ballpark_replace";
inline constexpr Part before_update = "_ballpark_collide";
inline constexpr Part seal = "_ballpark_seal";  // the last trigger to be made: see triggers.cpp
}  // namespace ballpark::rollup::parts

namespace ballpark::sqlite {

// All that the schema objects and the reads of a history do differently. upkeep/history.cpp has the rest.
struct RollupKind {
  // Whether triggers follow updates and deletes, and not only inserts.
  bool follows_removals;
  // Whether a group is kept from its first row on.
  bool keeps_new_groups;
  // Whether the source has all the rows of the groups that are not kept. If not, the source may even be
  // dropped, and a read that cannot trust the stored groups fails.
  bool can_count_source;
  // The problem that rollup_list shows while it is stale.
  std::string_view stale_message;
};

inline constexpr RollupKind ordinary_rollup{.follows_removals = true,
                                            .keeps_new_groups = false,
                                            .can_count_source = true,
                                            .stale_message = "{cause}; call {refresh}"};
inline constexpr RollupKind history_rollup{
    .follows_removals = false,
    .keeps_new_groups = true,
    .can_count_source = false,
    .stale_message = "{cause}, so the history may be wrong; {rebuild} accepts it as it is"};

// The names of the source and its columns. After ALTER TABLE ... RENAME they differ from the definition's.
struct SourceNames {
  std::string table;
  std::map<std::string, std::string> columns;  // by their names in the definition

  bool operator==(const SourceNames&) const = default;
};

struct About {
  std::string schema;
  std::string name;
  DefinitionText text = {};
  bool keeps_history = false;
  // As of the last refresh. The triggers have the current names, but DROP TABLE takes them with it.
  SourceNames last_names = {};

  const RollupKind& kind() const { return keeps_history ? history_rollup : ordinary_rollup; }
  // Quoted, and with its schema.
  std::string part(Part suffix) const { return name_of(schema, name, suffix); }
  // For a view or a trigger, which names no schema so that the file can be attached under any name.
  std::string unqualified_part(Part suffix) const { return name_of("", name, suffix); }
  std::string unquoted_part(Part suffix) const { return std::string(name).append(suffix); }
  // A call that a message can recommend, such as rollup_refresh('daily').
  std::string suggested_call(std::string_view function) const;
};

// How a call would name the roll-up: with its schema if that is an attached one.
std::string callable_name(const QualifiedName& name);

// Nothing unless it has the current layout, in which `about` is a view. Fails for a later layout.
std::optional<About> find_about(sqlite3* db, const QualifiedName& name);
// Reads the columns of `about` that every layout has: the source, the select lists and keep_history.
void read_common_columns(sqlite3* db, About& about);
// Lists the roll-ups of every layout, in every database.
std::vector<QualifiedName> names_of_rollups(sqlite3* db);
void write_about(sqlite3* db, const About& about);

}  // namespace ballpark::sqlite
