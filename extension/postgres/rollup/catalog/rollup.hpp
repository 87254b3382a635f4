#pragma once

#include "rollup/catalog/core_calls.hpp"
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
  // The shard id of its shard of parts::shards.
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
RollupName rollup_name_of(Oid relid, Part part);

// How it was made. rollup_create was given either `query`, or `keys` and `sketches`; the rest is empty.
struct About {
  const char* query = "";
  const char* keys = "";
  const char* sketches = "";
  bool keeps_history = false;
  bool is_distributed = false;

  bool is_from_query() const { return *query != '\0'; }
};

// How a history, layout 1 and a distributed roll-up differ from the usual kind. It is decided once, when the
// roll-up is opened, so the code that reads and writes groups need not know those variants.
struct Traits {
  // It has triggers for UPDATE, DELETE and TRUNCATE, and a partition that leaves takes its rows along.
  bool follows_deletes = true;
  // It has the triggers that fire under session_replication_role = replica.
  bool follows_replication = true;
  // It has the triggers that notice another's write to its own tables.
  bool guards_own_tables = true;
  // Logical replication sends what it writes to its own tables.
  bool publishes_own_tables = false;
  // It may have kept groups though its ledger does not say so.
  bool assumes_kept_groups = false;
  // Its source and its own tables hold rows, and are not Citus's empty stand-ins for their shards.
  bool has_local_rows = true;
  // Why the planner cannot answer a query of the source from it, or null.
  const char* obstacle_to_planning = nullptr;
};

struct Rollup : RollupName {
  Oid view = InvalidOid;
  Oid owner = InvalidOid;
  Oid source = InvalidOid;
  // The relids of those of parts::tables that its layout has. A shard's ledger is not among them, as no role
  // can write to it.
  List* own_tables = NIL;
  int layout = 0;
  About about = {};
  // The view `source`, which is the whole definition. The server keeps it right through renames and dumps.
  Query* query = nullptr;
  Traits traits = {};

  bool has_ledger() const { return layout >= 2; }
  // InvalidOid in layout 1, for a distributed roll-up as a whole, and for a shard that has yet to be
  // prepared.
  Oid ledger() const;
  bool keeps_history() const { return about.keeps_history; }
};

// Checks that all the parts are there, and belong to the owner of the source: only then may anything be done
// with that owner's rights.
Rollup open_rollup(RollupName name);
// The same, but it returns the error's message in place of raising it. Null if all is well.
const char* try_open_rollup(RollupName name, Rollup& rollup);

// Until the transaction ends. It is ShareUpdateExclusiveLock on `about`, or on a shard of `shards`, which
// nothing else takes so strongly.
void lock_out_refreshes(RollupName name);
bool try_lock_out_refreshes(RollupName name);

// Whether it is one of the tables of any roll-up.
bool is_part_of_a_rollup(Oid relid);
// InvalidOid unless the query reads just one table.
Oid source_of(const Query& query);
// The query of its view `source`, whatever else is wrong with it; or null.
Query* definition_query(RollupName name);
// The source that its definition names, whatever else is wrong with it; or InvalidOid.
Oid find_source(RollupName name);

// The RollupName of each view in this database that calls one of the functions that roll-ups' views call.
// Some may be users' own views.
List* all_rollup_names();
// The same, with this node's shards of each distributed roll-up in its place.
List* rollup_names_with_rows();
// The function that a view of the current layout calls. InvalidOid before ALTER EXTENSION ballpark UPDATE.
Oid find_groups_function();

}  // namespace ballpark::postgres
