#include "rollup/catalog/citus_metadata.hpp"

extern "C" {
#include <catalog/pg_namespace_d.h>
#include <utils/varlena.h>
}

namespace ballpark::postgres::citus {
namespace {

// InvalidOid without Citus.
Oid catalog_named(const char* name) { return get_relname_relid(name, PG_CATALOG_NAMESPACE); }

class CatalogRow {
 public:
  CatalogRow(HeapTuple tuple, TupleDesc tupdesc) : row_(tuple), columns_(tupdesc) {}

  // 0 for NULL.
  Datum operator[](AttrNumber attnum) const {
    bool is_null = false;
    const Datum value = heap_getattr(row_, attnum, columns_, &is_null);
    return is_null ? 0 : value;
  }
  Datum operator[](const char* column) const { return (*this)[get_attnum(row_->t_tableOid, column)]; }

 private:
  HeapTuple row_;
  TupleDesc columns_;
};

struct Lookup {
  const char* catalog;
  const char* index;
  const char* column;
  Oid equality;
};

constexpr Lookup shards_by_table{"pg_dist_shard", "pg_dist_shard_logical_relid_index", "logicalrelid",
                                 F_OIDEQ};

void for_each_match(const Lookup& lookup, Datum value, Callback<void(CatalogRow)> take) {
  const Oid catalog = catalog_named(lookup.catalog);
  if (!OidIsValid(catalog)) return;
  for_each_catalog_tuple({.catalog = catalog,
                          .index = catalog_named(lookup.index),
                          .column = get_attnum(catalog, lookup.column),
                          .value = value,
                          .equality = lookup.equality},
                         [&](HeapTuple tuple, TupleDesc tupdesc) {
                           take({tuple, tupdesc});
                         });
}

ShardEntry shard_in(CatalogRow row) {
  const Datum lowest_hash = row["shardminvalue"];
  return {.id = DatumGetInt64(row["shardid"]),
          .table = DatumGetObjectId(row["logicalrelid"]),
          .lowest_hash = lowest_hash == 0 ? "" : TextDatumGetCString(lowest_hash)};
}

}  // namespace

std::optional<Distribution> distribution_of(Oid relid) {
  std::optional<Distribution> found;
  for_each_match({"pg_dist_partition", "pg_dist_partition_logical_relid_index", "logicalrelid", F_OIDEQ},
                 ObjectIdGetDatum(relid), [&](CatalogRow row) {
                   found = Distribution{};
                   if (DatumGetChar(row["partmethod"]) != 'h' || DatumGetChar(row["repmodel"]) != 's') return;
                   found = {
                       .is_by_hash = true,
                       .column = node_as<Var>(stringToNode(TextDatumGetCString(row["partkey"])))->varattno,
                       .colocation = DatumGetInt32(row["colocationid"])};
                 });
  return found;
}

void for_each_shard_of(Oid relid, Callback<void(const ShardEntry&)> take) {
  for_each_match(shards_by_table, ObjectIdGetDatum(relid), [&](CatalogRow row) { take(shard_in(row)); });
}

// Each read of a shard does this for five tables, so only the matching tuple is decoded.
std::optional<ShardEntry> colocated_shard(Oid relid, const ShardEntry& other) {
  const AttrNumber lowest_hash = get_attnum(catalog_named(shards_by_table.catalog), "shardminvalue");
  std::optional<ShardEntry> found;
  for_each_match(shards_by_table, ObjectIdGetDatum(relid), [&](CatalogRow row) {
    if (row[lowest_hash] != 0 && bytes_of(row[lowest_hash]) == other.lowest_hash) found = shard_in(row);
  });
  return found;
}

std::optional<ShardEntry> shard_with_id(int64 id) {
  std::optional<ShardEntry> found;
  for_each_match({"pg_dist_shard", "pg_dist_shard_shardid_index", "shardid", F_INT8EQ}, Int64GetDatum(id),
                 [&](CatalogRow row) { found = shard_in(row); });
  return found;
}

// A shard's relname ends with its shard id.
std::optional<ShardEntry> shard_held_in(Oid relid) {
  const char* const name = get_rel_name(relid);
  const char* const ending = name == nullptr ? nullptr : strrchr(name, '_');
  const auto shard = ending == nullptr ? std::nullopt : shard_with_id(strtoll(ending + 1, nullptr, 10));
  return shard && relation_holding(*shard) == relid ? shard : std::nullopt;
}

Oid relation_holding(const ShardEntry& shard) {
  const char* const table = get_rel_name(shard.table);
  if (table == nullptr) return InvalidOid;
  const char* name = psprintf("%s_" INT64_FORMAT, table, shard.id);
  if (strlen(name) >= NAMEDATALEN) {
    // Newer versions have a third parameter, which the older ones do not look at.
    Oid funcid = function_of_citus("shard_name", std::array<Oid, 3>{REGCLASSOID, INT8OID, BOOLOID});
    if (!OidIsValid(funcid))
      funcid = function_of_citus("shard_name", std::array<Oid, 2>{REGCLASSOID, INT8OID});
    const Datum shortened =
        OidFunctionCall3(funcid, ObjectIdGetDatum(shard.table), Int64GetDatum(shard.id), BoolGetDatum(true));
    name = strVal(llast(textToQualifiedNameList(DatumGetTextPP(shortened))));
  }
  return get_relname_relid(name, get_rel_namespace(shard.table));
}

bool is_placed_here(int64 shard) {
  int32 own_group = -1;
  for_each_catalog_tuple({.catalog = catalog_named("pg_dist_local_group")},
                         [&](HeapTuple tuple, TupleDesc tupdesc) {
                           own_group = DatumGetInt32(CatalogRow(tuple, tupdesc)["groupid"]);
                         });
  bool is_here = false;
  for_each_match({"pg_dist_placement", "pg_dist_placement_shardid_index", "shardid", F_INT8EQ},
                 Int64GetDatum(shard),
                 [&](CatalogRow row) { is_here = is_here || DatumGetInt32(row["groupid"]) == own_group; });
  return is_here;
}

bool is_installed() { return OidIsValid(catalog_named("pg_dist_partition")); }

bool is_coordinator() {
  const Oid funcid = function_of_citus("citus_is_coordinator", {});
  return !OidIsValid(funcid) || DatumGetBool(OidFunctionCall0(funcid));
}

Oid function_of_citus(const char* name, std::span<const Oid> argument_types) {
  return find_function(PG_CATALOG_NAMESPACE, name, argument_types);
}

}  // namespace ballpark::postgres::citus
