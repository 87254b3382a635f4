#include "rollup/triggers/changed_rows.hpp"

extern "C" {
#include <executor/execPartition.h>
#include <partitioning/partdesc.h>
}

namespace ballpark::postgres {

ChangedRowLayout::ChangedRowLayout(const Definition& definition)
    : source_(definition.source),
      has_leaves_(get_rel_relkind(source_) == RELKIND_PARTITIONED_TABLE),
      forcing_recount_(definition.columns_that_force_a_recount()) {
  const Bitmapset* const used = definition.columns_used();
  if (bms_is_member(0, used)) elog(ERROR, "a roll-up cannot read a whole row or a system column");
  source_columns_ = new_array<AttrNumber>(bms_num_members(used));
  List* columns = NIL;
  int member = -1;
  for (AttrNumber& attnum : source_columns_) {
    attnum = static_cast<AttrNumber>(member = bms_next_member(used, member));
    Oid type = InvalidOid;
    int32 typmod = -1;
    Oid collation = InvalidOid;
    get_atttypetypmodcoll(source_, attnum, &type, &typmod, &collation);
    columns = lappend(columns, makeNullConst(type, typmod, collation));
  }
  columns_ = ExecTypeFromExprList(lappend(columns, makeNullConst(OIDOID, -1, InvalidOid)));
}

Row ChangedRowLayout::new_row() const {
  return {new_array<Datum>(columns_->natts).data(), new_array<bool>(columns_->natts).data()};
}

int ChangedRowLayout::number_of(AttrNumber source_column) const {
  return static_cast<int>(std::ranges::find(source_columns_, source_column) - source_columns_.begin()) + 1;
}

std::span<AttrNumber> ChangedRowLayout::attributes_in(Oid relid) const {
  const auto attributes = new_array<AttrNumber>(leaf_column());
  std::ranges::transform(source_columns_, attributes.begin(),
                         [&](AttrNumber attnum) { return column_in_partition(relid, source_, attnum); });
  return attributes;
}

ChangedRowLayout::Difference ChangedRowLayout::compare(Row before, Row after) const {
  Difference difference = Difference::none;
  for (int column = 0; column < columns_->natts; ++column) {
    const FormData_pg_attribute& attr = *TupleDescAttr(columns_, column);
    if (before.nulls[column] == after.nulls[column] &&
        (before.nulls[column] ||
         datum_image_eq(before.values[column], after.values[column], attr.attbyval, attr.attlen))) {
      continue;
    }
    if (column == leaf_column() ||
        bms_is_member(source_columns_[static_cast<size_t>(column)], forcing_recount_)) {
      return Difference::forces_a_recount;
    }
    difference = Difference::only_in_what_can_be_subtracted;
  }
  return difference;
}

ChangedRowReader::ChangedRowReader(const ChangedRowLayout& layout, Relation rel)
    : layout_(layout), rel_(rel), attributes_(layout.attributes_in(RelationGetRelid(rel))) {
  for (const int attnum : attributes_) last_attribute_ = std::max(last_attribute_, attnum);
  if (rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE) return;
  EState* const estate = CreateExecutorState();
  // The statement may have changed a partition that began to be detached after it was planned. No other can
  // take those rows meanwhile, so routing need not leave it out.
  estate->es_partition_directory = CreatePartitionDirectory(estate->es_query_cxt, false);
  // ExecFindPartition takes one with no plan. COPY and logical replication make theirs in the same way.
  routing_state_ = makeNode(ModifyTableState);
  routing_state_->ps.state = estate;
  routing_state_->operation = CMD_INSERT;
  routing_state_->resultRelInfo = routing_state_->rootResultRelInfo = makeNode(ResultRelInfo);
  InitResultRelInfo(routing_state_->resultRelInfo, rel, 0, nullptr, 0);
  routing_ = ExecSetupPartitionTupleRouting(estate, rel);
}

Oid ChangedRowReader::leaf_of(TupleTableSlot* slot) {
  if (routing_ == nullptr) return RelationGetRelid(rel_);
  EState* const estate = routing_state_->ps.state;
  ResetPerTupleExprContext(estate);
  const ResultRelInfo* const leaf =
      ExecFindPartition(routing_state_, routing_state_->resultRelInfo, routing_, slot, estate);
  return RelationGetRelid(leaf->ri_RelationDesc);
}

void ChangedRowReader::read(TupleTableSlot* slot, Row row) {
  slot_getsomeattrs(slot, last_attribute_);
  for (size_t column = 0; column < attributes_.size(); ++column) {
    row.values[column] = slot->tts_values[attributes_[column] - 1];
    row.nulls[column] = slot->tts_isnull[attributes_[column] - 1];
  }
  row.values[layout_.leaf_column()] = ObjectIdGetDatum(leaf_of(slot));
  row.nulls[layout_.leaf_column()] = false;
}

void ChangedRowReader::close() {
  if (routing_ == nullptr) return;
  EState* const estate = routing_state_->ps.state;
  ExecCleanupTupleRouting(routing_state_, routing_);
  ExecResetTupleTable(estate->es_tupleTable, false);
  FreeExecutorState(estate);
}

}  // namespace ballpark::postgres
