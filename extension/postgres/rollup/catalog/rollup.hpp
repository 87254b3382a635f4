#pragma once

#include "server/catalog.hpp"

// A roll-up as the catalogs have it. docs/rollup-design.md explains how its parts work together.

namespace ballpark::postgres {

using rollup::Part;

namespace parts {
using namespace rollup::parts;
inline constexpr Part ledger = "_ballpark_ledger";  // what the stored groups can be trusted for
// In place of the ledger if Citus distributes the source. It is empty, and is scanned to reach each shard.
inline constexpr Part shards = "_ballpark_shards";
inline constexpr Part on_truncate = "_ballpark_truncate";
inline constexpr Part on_replicated_row = "_ballpark_replica";
// These two triggers are on the roll-up's own tables.
inline constexpr Part on_foreign_write = "_ballpark_guard";
inline constexpr Part on_replicated_part = "_ballpark_ignore";

inline constexpr std::array tables{stored, pending, marks, ledger};
inline constexpr std::array relations{view, source, about, stored, pending, marks, ledger};
inline constexpr std::array distributed_tables{stored, pending, marks, shards};
inline constexpr std::array distributed_relations{view, source, about, stored, pending, marks, shards};
}  // namespace parts

// Layout 1 has no ledger, no indexes and no hidden columns, and its `about` is a table.
inline constexpr int current_layout = 2;

// One shard of a distributed source, and the shards of its roll-up that go with it.
struct Shard {
  // That of the shard of parts::shards.
  int64 id;
  Oid source;
  // In the order of parts::distributed_tables.
  std::array<Oid, parts::distributed_tables.size()> tables;
};

struct RollupName {
  Oid schema;
  const char* name;
  // If it is set, the tables that find() gives are this shard's.
  const Shard* shard = nullptr;

  // Its name with the part's suffix.
  const char* with(Part part) const;
  // The same, quoted and with its schema.
  const char* sql_name(Part part) const;
  // InvalidOid if there is none.
  Oid find(Part part) const;

  bool is_distributed() const;
  // parts::relations, or parts::distributed_relations.
  std::span<const Part> relations() const;
};

// The name of the roll-up that has the relation as this part.
RollupName rollup_name_of(Oid relation, Part part);

// How it was made. rollup_create was given either `query`, or `keys` and `sketches`; the rest is empty.
struct About {
  const char* query = "";
  const char* keys = "";
  const char* sketches = "";
  bool keeps_history = false;
  bool is_distributed = false;

  bool is_from_query() const { return *query != '\0'; }
};

struct Rollup : RollupName {
  Oid view = InvalidOid;
  Oid owner = InvalidOid;
  Oid source = InvalidOid;
  // Those of parts::tables that its layout has. A shard's ledger is not among them, as no role can write to
  // it.
  List* own_tables = NIL;
  int layout = 0;
  About about = {};
  // The view `source`, which is the whole definition. The server keeps it right through renames and dumps.
  Query* query = nullptr;

  bool has_ledger() const { return layout >= 2; }
  // InvalidOid in layout 1, for a distributed roll-up as a whole, and for a shard that has yet to be
  // prepared.
  Oid ledger() const;
  // Whether the rows are in its shards, and not in the tables that find() gives.
  bool stands_for_shards() const { return about.is_distributed && shard == nullptr; }
  bool keeps_history() const { return about.keeps_history; }
};

// Checks that all the parts are there, and belong to the owner of the source: only then may anything be done
// with that owner's rights.
Rollup open_rollup(RollupName name);
// The same, with the fault as the result. Null if all is well.
const char* try_open_rollup(RollupName name, Rollup& rollup);

// InvalidOid unless the query reads just one table.
Oid source_of(const Query& query);
// The query of its view `source`, whatever else is wrong with it; or null.
Query* definition_query(RollupName name);
// The source that its definition names, whatever else is wrong with it; or InvalidOid.
Oid find_source(RollupName name);

// The RollupName of each view in this database that calls what a roll-up's view does. Some may be no roll-up.
List* all_rollup_names();
// The same, with this node's shards of each distributed roll-up in its place.
List* rollup_names_with_rows();
// The function that a view of the current layout calls. InvalidOid before ALTER EXTENSION ballpark UPDATE.
Oid find_groups_function();

}  // namespace ballpark::postgres
