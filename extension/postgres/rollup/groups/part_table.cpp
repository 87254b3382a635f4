#include "rollup/groups/part_table.hpp"

namespace ballpark::postgres {
namespace {

// A btree takes about 2,700 bytes, which leaves room for headers and padding.
constexpr size_t most_key_bytes_in_an_index = 2000;

}  // namespace

PartTable::PartTable(const Rollup& rollup, Part part, const RowLayout& layout, LOCKMODE lockmode)
    : id(rollup.find(part)), attributes(new_array<AttrNumber>(layout.tid_column())) {
  Relation rel = table_open(id, lockmode);
  TupleDesc tupdesc = RelationGetDescr(rel);
  const auto checked = [&](int attnum, Oid type) {
    if (attnum > tupdesc->natts || (attnum > 0 && TupleDescAttr(tupdesc, attnum - 1)->atttypid != type)) {
      ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                      errmsg("the columns of %s are not those of its roll-up", rollup.sql_name(part)),
                      errhint("Use rollup_drop and rollup_create.")));
    }
    return static_cast<AttrNumber>(attnum);
  };
  const auto map = [&](int column, int attnum) {
    attributes[static_cast<size_t>(column)] =
        checked(attnum, TupleDescAttr(layout.columns(), column)->atttypid);
  };
  const int visible_count = part == parts::marks ? layout.definition().key_count() : layout.leaves_column();
  for (int column = 0; column < visible_count; ++column) map(column, column + 1);

  // In layout 1, which has no hidden columns, a key or an output may have such a name.
  const auto hidden = [&](const char* name) {
    const AttrNumber attnum = get_attnum(id, name);
    return attnum > visible_count ? attnum : 0;
  };
  map(layout.leaves_column(), hidden(hidden_columns::leaves));
  if (part == parts::stored) map(layout.unknown_column(), hidden(hidden_columns::unknown));
  if (part != parts::marks) {
    map(layout.flag_column(),
        hidden(part == parts::stored ? hidden_columns::is_kept : hidden_columns::is_insert));
  }
  is_unindexed = checked(hidden(hidden_columns::is_unindexed), BOOLOID);
  table_close(rel, NoLock);
}

void PartTable::copy_into(Row row, Row in_table) const {
  for (size_t column = 0; column < attributes.size(); ++column) {
    if (const AttrNumber attnum = attributes[column]) {
      in_table.values[attnum - 1] = row.values[column];
      in_table.nulls[attnum - 1] = row.nulls[column];
    }
  }
}

Node* PartTable::index_predicate(bool is_for_unindexed) const {
  Node* const column = make_var(is_unindexed, BOOLOID, -1, InvalidOid);
  return is_for_unindexed ? column : node_as(make_notclause(node_as<Expr>(column)));
}

PartWriter::PartWriter(const Rollup& rollup, const PartTable& table, const RowLayout& layout)
    : table_(table), layout_(layout), writer_(table.id, rollup.traits.publishes_own_tables) {}

bool PartWriter::are_keys_short(Row row) const {
  size_t bytes = 0;
  for (int column = 0; column < layout_.definition().key_count(); ++column) {
    if (row.nulls[column]) continue;
    const int16 length = TupleDescAttr(layout_.columns(), column)->attlen;
    bytes += length > 0 ? static_cast<size_t>(length) : toast_raw_datum_size(row.values[column]);
  }
  return bytes <= most_key_bytes_in_an_index;
}

void PartWriter::insert(Row row) {
  const Row stored = writer_.new_row();
  table_.copy_into(row, stored);
  if (table_.is_unindexed != 0) {
    stored.values[table_.is_unindexed - 1] = BoolGetDatum(!layout_.can_index_keys() || !are_keys_short(row));
    stored.nulls[table_.is_unindexed - 1] = false;
  }
  writer_.insert_new_row();
}

GroupWriter::GroupWriter(const Rollup& rollup, const RowLayout& layout) {
  size_t origin = 0;
  for (const Part part : {parts::stored, parts::marks, parts::pending}) {
    const PartTable& table = *new_object<PartTable>(rollup, part, layout, RowExclusiveLock);
    writers_[origin++] = new_object<PartWriter>(rollup, table, layout);
  }
}

void GroupWriter::remove_rows(const Group& group) {
  for (const RowLocation& location : group.locations()) {
    CHECK_FOR_INTERRUPTS();
    writers_[static_cast<size_t>(location.origin)]->remove(location.tid);
  }
}

void GroupWriter::close() {
  for (PartWriter* const writer : writers_) writer->close();
}

}  // namespace ballpark::postgres
