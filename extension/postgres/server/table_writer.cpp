#include "server/table_writer.hpp"

#include "server/identity.hpp"

extern "C" {
#include <catalog/pg_am_d.h>
}

namespace ballpark::postgres {
namespace {

bool has_usual_operators(Oid opfamily, Oid type) {
  if (opfamily < FirstNormalObjectId) return true;
  const TypeCacheEntry& usual = *lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY | TYPECACHE_HASH_OPFAMILY);
  return opfamily == usual.btree_opf || opfamily == usual.hash_opf;
}

}  // namespace

TableWriter::TableWriter(Oid relid, bool is_published)
    : rel_(table_open(relid, RowExclusiveLock)),
      is_published_(is_published),
      row_memory_(new_memory_context()),
      slot_(MakeSingleTupleTableSlot(RelationGetDescr(rel_), &TTSOpsVirtual)) {
  open_indexes();
}

// False if the index is not plain.
bool TableWriter::describe(Relation index, PlainIndex& plain) {
  plain = {.relation = index, .flag_column = 0, .flag = true};
  const FormData_pg_index& form = *index->rd_index;
  if ((index->rd_rel->relam != BTREE_AM_OID && index->rd_rel->relam != HASH_AM_OID) || !form.indisready ||
      form.indisunique || form.indisexclusion || form.indnatts != form.indnkeyatts) {
    return false;
  }
  for (int key = 0; key < form.indnatts; ++key) {
    if (form.indkey.values[key] <= 0 ||
        !has_usual_operators(index->rd_opfamily[key], index->rd_opcintype[key])) {
      return false;
    }
  }
  if (heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, nullptr)) return true;
  // The first reading folds its constants, which can run any function. Later ones only copy `rd_indpred`.
  if (index->rd_indpred == NIL) run_as(index->rd_rel->relowner, [&] { RelationGetIndexPredicate(index); });
  const List* const predicate = index->rd_indpred;
  if (predicate == NIL || predicate->length != 1) return false;
  void* qual = linitial(predicate);
  plain.flag = !is_notclause(qual);
  if (!plain.flag) qual = get_notclausearg(qual);
  plain.flag_column = IsA(qual, Var) ? node_as<Var>(qual)->varattno : AttrNumber{0};
  return plain.flag_column > 0;
}

// The same indexes and locks as ExecOpenIndices, and for as long, so a concurrent build waits for us as for
// any writer. One that is not ready yet is not plain, and ExecInsertIndexTuples decides. To use that always
// would add 17% to a one-row INSERT.
void TableWriter::open_indexes() {
  List* const ids = RelationGetIndexList(rel_);
  indexes_ = new_array<PlainIndex>(list_length(ids));
  size_t index = 0;
  for (const Oid id : Each<Oid>(ids)) {
    if (!describe(index_open(id, RowExclusiveLock), indexes_[index++])) are_all_indexes_plain_ = false;
  }
  list_free(ids);
}

Row TableWriter::new_row() {
  ExecStoreAllNullTuple(slot_);
  return row_in(slot_);
}

void TableWriter::add_to_plain_index(const PlainIndex& index) {
  const Row row = row_in(slot_);
  if (const int column = index.flag_column - 1;
      column >= 0 && (row.nulls[column] || DatumGetBool(row.values[column]) != index.flag)) {
    return;
  }
  std::array<Datum, INDEX_MAX_KEYS> values{};
  std::array<bool, INDEX_MAX_KEYS> nulls{};
  const int2vector& columns = index.relation->rd_index->indkey;
  for (size_t key = 0; key < static_cast<size_t>(columns.dim1); ++key) {
    values[key] = row.values[columns.values[key] - 1];
    nulls[key] = row.nulls[columns.values[key] - 1];
  }
  // Neither btinsert nor hashinsert reads the IndexInfo, or leaves anything in it to clean up.
  index_insert(index.relation, values.data(), nulls.data(), &slot_->tts_tid, rel_, UNIQUE_CHECK_NO, false,
               nullptr);
}

// The functions of a user's index get neither the caller's rights nor its search path.
void TableWriter::add_to_indexes_by_executor() {
  run_as(rel_->rd_rel->relowner, [&] {
    if (estate_ == nullptr) {
      MemoryContextSwitchTo(memory_);
      estate_ = CreateExecutorState();
      MemoryContextSwitchTo(estate_->es_query_cxt);
      target_ = makeNode(ResultRelInfo);
      InitResultRelInfo(target_, rel_, 0, nullptr, 0);
      ExecOpenIndices(target_, false);
      MemoryContextSwitchTo(row_memory_);
    }
#if PG_VERSION_NUM >= 160000
    ExecInsertIndexTuples(target_, slot_, estate_, false, false, nullptr, NIL, false);
#else
    ExecInsertIndexTuples(target_, slot_, estate_, false, false, nullptr, NIL);
#endif
    ResetPerTupleExprContext(estate_);
  });
}

void TableWriter::insert_new_row() {
  MemoryContext old_context = MemoryContextSwitchTo(row_memory_);
  table_tuple_insert(rel_, slot_, GetCurrentCommandId(true), is_published_ ? 0 : TABLE_INSERT_NO_LOGICAL,
                     nullptr);
  if (are_all_indexes_plain_) {
    for (const PlainIndex& index : indexes_) add_to_plain_index(index);
  } else {
    add_to_indexes_by_executor();
  }
  MemoryContextSwitchTo(old_context);
  MemoryContextReset(row_memory_);
}

// A delete is published only if the table has a replica identity, which only a shard is given.
void TableWriter::remove(ItemPointerData tid) {
  MemoryContext old_context = MemoryContextSwitchTo(row_memory_);
  simple_table_tuple_delete(rel_, &tid, GetActiveSnapshot());
  MemoryContextSwitchTo(old_context);
  MemoryContextReset(row_memory_);
}

void TableWriter::close() {
  ExecDropSingleTupleTableSlot(slot_);
  if (estate_ != nullptr) {
    ExecCloseIndices(target_);
    FreeExecutorState(estate_);
  }
  for (const PlainIndex& index : indexes_) index_close(index.relation, RowExclusiveLock);
  pfree(indexes_.data());
  MemoryContextDelete(row_memory_);
  table_close(rel_, NoLock);
}

}  // namespace ballpark::postgres
