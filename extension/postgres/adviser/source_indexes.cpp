#include "adviser/source_indexes.hpp"

#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_am_d.h>
}

namespace ballpark::postgres {

SourceIndexes::SourceIndexes(Oid relid) {
  Relation table = table_open(relid, NoLock);
  for (const Oid id : Each<Oid>(RelationGetIndexList(table))) {
    Relation index = index_open(id, AccessShareLock);
    const Oid method = index->rd_rel->relam;
    if (index->rd_index->indisvalid && (method == BTREE_AM_OID || method == BRIN_AM_OID) &&
        RelationGetIndexPredicate(index) == NIL) {
      List* const expressions = RelationGetIndexExpressions(index);
      int next_expression = 0;
      List* columns = NIL;
      for (int place = 0; place < index->rd_index->indnkeyatts; ++place) {
        const AttrNumber attnum = index->rd_index->indkey.values[place];
        columns = lappend(columns, attnum > 0 ? make_var(RelationGetDescr(table), attnum)
                                              : list_nth(expressions, next_expression++));
        if (method == BRIN_AM_OID) assume(std::exchange(columns, NIL));
      }
      if (columns != NIL) assume(columns);
    }
    index_close(index, AccessShareLock);
  }
  table_close(table, NoLock);
}

bool SourceIndexes::finds_split_groups(List* keys, Node* time_column) const {
  for (List* const columns : Each<List*>(indexes_)) {
    for (Node* const column : Each<Node*>(columns)) {
      if (equal(column, time_column)) return true;
      if (!IsA(column, Var) || !list_member(keys, column)) break;
    }
  }
  return false;
}

bool SourceIndexes::finds_groups(List* keys) const {
  for (List* const columns : Each<List*>(indexes_)) {
    if (list_member(keys, linitial(columns))) return true;
  }
  return false;
}

bool has_had_updates_or_deletes(Oid relid) {
  for (const Oid table : Each<Oid>(table_and_partitions(relid, NoLock))) {
    for (const PGFunction count : {pg_stat_get_tuples_updated, pg_stat_get_tuples_deleted}) {
      if (DatumGetInt64(DirectFunctionCall1(count, ObjectIdGetDatum(table))) > 0) return true;
    }
  }
  return false;
}

}  // namespace ballpark::postgres
