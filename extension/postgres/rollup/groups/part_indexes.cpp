#include "rollup/groups/part_indexes.hpp"

extern "C" {
#include <catalog/pg_am_d.h>
}

namespace ballpark::postgres {
namespace {

bool has_predicate(Relation index, Node* qual) {
  return index->rd_index->indisvalid && index->rd_rel->relam == BTREE_AM_OID &&
         equal(RelationGetIndexPredicate(index), lappend(NIL, qual));
}

// With the equality that GROUP BY uses.
bool has_all_keys(Relation index, const RowLayout& layout) {
  if (IndexRelationGetNumberOfKeyAttributes(index) != layout.definition().key_count()) return false;
  for (int key = 0; key < layout.definition().key_count(); ++key) {
    const FormData_pg_attribute& attr = *TupleDescAttr(layout.columns(), key);
    if (index->rd_index->indkey.values[key] != key + 1 || index->rd_indcollation[key] != attr.attcollation ||
        index->rd_opfamily[key] != lookup_type_cache(attr.atttypid, TYPECACHE_BTREE_OPFAMILY)->btree_opf) {
      return false;
    }
  }
  return true;
}

}  // namespace

PartIndexes find_indexes(const PartTable& table, const RowLayout& layout) {
  if (table.is_unindexed == 0 || !layout.can_index_keys()) return {};
  PartIndexes found;
  Relation rel = table_open(table.id, NoLock);
  for (const Oid id : Each<Oid>(RelationGetIndexList(rel))) {
    Relation index = index_open(id, AccessShareLock);
    if (has_all_keys(index, layout) && has_predicate(index, table.index_predicate(false))) found.of_keys = id;
    if (has_predicate(index, table.index_predicate(true))) found.of_unindexed_rows = id;
    index_close(index, NoLock);
    if (OidIsValid(found.of_keys) && found.exist()) break;
  }
  table_close(rel, NoLock);
  return OidIsValid(found.of_keys) && found.exist() ? found : PartIndexes{};
}

// Through the documented calls of an index scan. The planner would also check `indcheckxmin`, which only an
// updated row can set, and a roll-up updates none.
IndexLookup::IndexLookup(const PartTable& table, Oid index, int key_count)
    : rel_(table_open(table.id, NoLock)),
      index_(index_open(index, NoLock)),
      keys_(new_array<ScanKeyData>(key_count)),
#if PG_VERSION_NUM >= 180000
      scan_(index_beginscan(rel_, index_, GetActiveSnapshot(), nullptr, key_count, 0)),
#else
      scan_(index_beginscan(rel_, index_, GetActiveSnapshot(), key_count, 0)),
#endif
      slot_(table_slot_create(rel_, nullptr)) {
  for (size_t key = 0; key < keys_.size(); ++key) {
    const Oid type = index_->rd_opcintype[key];
    const Oid equality = get_opfamily_member(index_->rd_opfamily[key], type, type, BTEqualStrategyNumber);
    ScanKeyEntryInitialize(&keys_[key], 0, static_cast<AttrNumber>(key + 1), BTEqualStrategyNumber,
                           InvalidOid, index_->rd_indcollation[key], get_opcode(equality), 0);
  }
}

void IndexLookup::find(Row keys) {
  for (size_t key = 0; key < keys_.size(); ++key) {
    keys_[key].sk_flags = keys.nulls[key] ? SK_ISNULL | SK_SEARCHNULL : 0;
    keys_[key].sk_argument = keys.nulls[key] ? 0 : keys.values[key];
  }
  index_rescan(scan_, keys_.data(), static_cast<int>(keys_.size()), nullptr, 0);
}

TupleTableSlot* IndexLookup::next() {
  if (!index_getnext_slot(scan_, ForwardScanDirection, slot_)) return nullptr;
  slot_getallattrs(slot_);
  return slot_;
}

void IndexLookup::close() {
  ExecDropSingleTupleTableSlot(slot_);
  index_endscan(scan_);
  index_close(index_, NoLock);
  table_close(rel_, NoLock);
}

bool has_rows_in_index(const PartTable& table, Oid index) {
  IndexLookup lookup(table, index, 0);
  lookup.find({});
  const bool has_row = lookup.next() != nullptr;
  lookup.close();
  return has_row;
}

}  // namespace ballpark::postgres
