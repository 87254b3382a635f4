#include "rollup/groups/row.hpp"

extern "C" {
#include <catalog/pg_collation_d.h>
}

namespace ballpark::postgres {
namespace {

Oid less_than_of(Node* expr) { return lookup_type_cache(exprType(expr), TYPECACHE_LT_OPR)->lt_opr; }

// The few types that can be grouped and not sorted, such as xid, are equal just when their text is.
Node* as_text(Node* expr) {
  CoerceViaIO* const text = makeNode(CoerceViaIO);
  text->arg = node_as<Expr>(expr);
  text->resulttype = TEXTOID;
  text->resultcollid = C_COLLATION_OID;
  text->location = -1;
  return node_as(text);
}

}  // namespace

NeededPartials NeededPartials::all(const Definition& definition) {
  return at_least(definition, bms_add_range(nullptr, 0, definition.partial_count() - 1));
}

NeededPartials NeededPartials::at_least(const Definition& definition, const Bitmapset* indexes) {
  NeededPartials needed;
  needed.indexes_ = bms_add_member(bms_copy(indexes), 0);
  for (int index = 0; index < definition.partial_count(); ++index) {
    if (needed.has(index) && definition.partial(index).is_numeric_sum) {
      needed.indexes_ = bms_add_range(needed.indexes_, index + 1, index + 2);
    }
  }
  return needed;
}

RowLayout::RowLayout(const Definition& definition)
    : definition_(definition),
      order_(new_array<SortSupportData>(definition.key_count())),
      less_than_(new_array<Oid>(definition.key_count())) {
  List* const columns = blank_columns(definition.key_expressions());
  columns_ = ExecTypeFromExprList(columns);
  const int first_text_column = tid_column() + 1;
  can_index_keys_ = list_length(columns) == first_text_column && definition.key_count() <= INDEX_MAX_KEYS;

  int text_column = first_text_column;
  for (size_t index = 0; index < order_.size(); ++index) {
    const bool is_sortable = OidIsValid(less_than_of(definition.keys[index].expression));
    const int column = is_sortable ? static_cast<int>(index) : text_column++;
    Node* const sorted = node_as(list_nth(columns, column));
    less_than_[index] = less_than_of(sorted);
    order_[index].ssup_cxt = CurrentMemoryContext;
    order_[index].ssup_collation = exprCollation(sorted);
    order_[index].ssup_attno = static_cast<AttrNumber>(column + 1);
    PrepareSortSupportFromOrderingOp(less_than_[index], &order_[index]);
  }
}

List* RowLayout::blank_columns(List* keys) const {
  List* columns = list_copy(keys);
  for (const PartialAggregate& partial : definition_.partials)
    columns = lappend(columns, make_null_const(partial.call));
  for (const Oid type : std::array<Oid, 4>{OIDARRAYOID, OIDARRAYOID, BOOLOID, TIDOID}) {
    columns = lappend(columns, makeNullConst(type, -1, InvalidOid));
  }
  for (Node* const key : Each<Node*>(keys)) {
    if (!OidIsValid(less_than_of(key))) columns = lappend(columns, as_text(key));
  }
  return columns;
}

List* RowLayout::order_by(List* columns) const {
  List* sorted = NIL;
  for (const SortSupportData& order : order_)
    sorted = lappend(sorted, list_nth(columns, order.ssup_attno - 1));
  return sorted;
}

std::span<Oid> RowLayout::types(int count) const {
  const auto oids = new_array<Oid>(count);
  for (int column = 0; column < count; ++column) {
    oids[static_cast<size_t>(column)] = TupleDescAttr(columns_, column)->atttypid;
  }
  return oids;
}

Row RowLayout::new_row() const {
  const auto nulls = new_array<bool>(columns_->natts);
  std::ranges::fill(nulls, true);
  return {new_array<Datum>(columns_->natts).data(), nulls.data()};
}

Datum RowLayout::copy_value(int column, Datum value) const {
  const FormData_pg_attribute& attr = *TupleDescAttr(columns_, column);
  return datumCopy(value, attr.attbyval, attr.attlen);
}

void RowLayout::copy_keys(Row from, Row to) const {
  for (int column = 0; column < columns_->natts; ++column) {
    const bool is_key = column < definition_.key_count() || column > tid_column();
    to.nulls[column] = !is_key || from.nulls[column];
    if (!to.nulls[column]) to.values[column] = copy_value(column, from.values[column]);
  }
}

int RowLayout::compare_keys(Row left, Row right) const {
  for (SortSupportData& order : order_) {
    const int column = order.ssup_attno - 1;
    const int difference = ApplySortComparator(left.values[column], left.nulls[column], right.values[column],
                                               right.nulls[column], &order);
    if (difference != 0) return difference;
  }
  return 0;
}

int RowLayout::compare_key(int index, Datum left, Datum right) const {
  return ApplySortComparator(left, false, right, false, &order_[static_cast<size_t>(index)]);
}

Tuplesortstate* RowLayout::begin_sort() const {
  const int count = definition_.key_count();
  const auto numbers = new_array<AttrNumber>(count);
  const auto collations = new_array<Oid>(count);
  std::ranges::transform(order_, numbers.begin(), &SortSupportData::ssup_attno);
  std::ranges::transform(order_, collations.begin(), &SortSupportData::ssup_collation);
  return tuplesort_begin_heap(columns_, count, numbers.data(), less_than_.data(), collations.data(),
                              new_array<bool>(count).data(), work_mem, nullptr, TUPLESORT_NONE);
}

const char* RowLayout::describe_keys(Row row) const {
  const char* names = "";
  const char* values = "";
  for (int index = 0; index < definition_.key_count(); ++index) {
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(TupleDescAttr(columns_, index)->atttypid, &output, &is_varlena);
    names = after_comma(names, definition_.key(index).name);
    values = after_comma(values, row.nulls[index]
                                     ? "NULL"
                                     : quote_literal_cstr(OidOutputFunctionCall(output, row.values[index])));
  }
  return psprintf("(%s) = (%s)", names, values);
}

Datum to_oid_array(List* oids) {
  const auto elements = new_array<Datum>(list_length(oids));
  size_t count = 0;
  for (const Oid oid : Each<Oid>(oids)) elements[count++] = ObjectIdGetDatum(oid);
  return PointerGetDatum(
      construct_array(elements.data(), list_length(oids), OIDOID, sizeof(Oid), true, TYPALIGN_INT));
}

List* from_oid_array(Datum array) {
  Datum* elements = nullptr;
  int count = 0;
  deconstruct_array(DatumGetArrayTypeP(array), OIDOID, sizeof(Oid), true, TYPALIGN_INT, &elements, nullptr,
                    &count);
  List* oids = NIL;
  for (const Datum element : std::span(elements, static_cast<size_t>(count))) {
    oids = lappend_oid(oids, DatumGetObjectId(element));
  }
  return oids;
}

}  // namespace ballpark::postgres
