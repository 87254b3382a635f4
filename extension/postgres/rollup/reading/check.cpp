#include <cmath>
#include <limits>

#include "sql/rollup/agreement.hpp"

// After the C++ headers.
#include "rollup/catalog/partials.hpp"
#include "rollup/groups/recount.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/reading/status.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

bool is_float_sum(const PartialAggregate& partial) {
  const Oid type = exprType(partial.call);
  return partial.merge == rollup::Merge::add && (type == FLOAT4OID || type == FLOAT8OID);
}

// The largest absolute value in the sum, which bounds its rounding and cannot overflow.
PartialAggregate largest_term_of(const PartialAggregate& sum) {
  const bool is_single = exprType(sum.call) == FLOAT4OID;
  FuncExpr* const magnitude =
      makeFuncExpr(is_single ? F_ABS_FLOAT4 : F_ABS_FLOAT8, exprType(sum.call), arguments_of(sum.call),
                   InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
  return {.name = sum.name,
          .call = make_aggref(is_single ? F_MAX_FLOAT4 : F_MAX_FLOAT8, lappend(NIL, magnitude),
                              node_as<Aggref>(sum.call)->aggfilter),
          .merge = rollup::Merge::same_aggregate,
          .can_subtract = false};
}

// They follow the roll-up's own partials, in the order of their sums.
Definition with_largest_terms(Definition definition) {
  const auto partials = new_array<PartialAggregate>(2 * definition.partial_count());
  auto end = std::ranges::copy(definition.partials, partials.begin()).out;
  for (const PartialAggregate& partial : definition.partials) {
    if (is_float_sum(partial)) *end++ = largest_term_of(partial);
  }
  definition.partials = {partials.begin(), end};
  return definition;
}

bool are_float_sums_close(Oid type, Datum read, Datum counted, Datum largest_term, int64 count) {
  const bool is_single = type == FLOAT4OID;
  const auto number = [&](Datum value) { return is_single ? DatumGetFloat4(value) : DatumGetFloat8(value); };
  // Here an overflow is an error, so an infinite term decides the sum in any order.
  const double magnitudes =
      std::isinf(number(largest_term)) ? 0 : number(largest_term) * static_cast<double>(count);
  return rollup::float_sums_agree(
      number(read), number(counted), magnitudes, count,
      is_single ? std::numeric_limits<float>::epsilon() : std::numeric_limits<double>::epsilon());
}

bool are_values_alike(const PartialAggregate& partial, Datum read, Datum counted) {
  const Aggref& aggref = *node_as<Aggref>(partial.call);
  if (partial.merge == rollup::Merge::sketch_merge) {
    const std::string_view read_bytes = bytes_of(read);
    const std::string_view counted_bytes = bytes_of(counted);
    return guarded("rollup_check",
                   [&](Host& host) { return rollup::sketches_agree(host, read_bytes, counted_bytes); });
  }
  if (partial.merge == rollup::Merge::add) {
    TypeCacheEntry* const type = lookup_type_cache(aggref.aggtype, TYPECACHE_EQ_OPR_FINFO);
    return DatumGetBool(FunctionCall2(&type->eq_opr_finfo, read, counted));
  }
  // Of equal values, such as 1.0 and 1.00, either may be the least.
  const Oid comes_first = sort_function_of(aggref.aggfnoid);
  return !DatumGetBool(OidFunctionCall2Coll(comes_first, aggref.inputcollid, read, counted)) &&
         !DatumGetBool(OidFunctionCall2Coll(comes_first, aggref.inputcollid, counted, read));
}

// Sorts the groups of a read, and passes over them beside those of a count. So it needs little memory.
class Check {
 public:
  explicit Check(const Rollup& rollup)
      : rollup_(rollup),
        own_layout_(read_definition(rollup)),
        layout_(with_largest_terms(own_layout_.definition())) {}

  int64 run(const Verdict& verdict) {
    Recount recount(layout_, NeededPartials::all(layout_.definition()), verdict.leaves, NIL,
                    Recount::Wanted::all_but_listed_groups);
    sort_read_groups(verdict);
    advance();
    recount.run([&](Group& group) { compare_with_counted(group); });
    while (has_read_row_) pass_read_row();
    ExecDropSingleTupleTableSlot(read_slot_);
    tuplesort_end(read_rows_);
    return wrong_count_;
  }

 private:
  // A group that cannot be read gets no row count.
  void sort_read_groups(const Verdict& verdict) {
    TupleTableSlot* const slot = MakeSingleTupleTableSlot(layout_.columns(), &TTSOpsVirtual);
    const int added_count = layout_.leaves_column() - own_layout_.leaves_column();
    visit_groups(rollup_, own_layout_, verdict, NeededPartials::all(own_layout_.definition()), NIL, NIL,
                 [&](Group& group) {
                   const Row own = group.finish();
                   const Row row = row_in(ExecStoreAllNullTuple(slot));
                   for (int column = 0; column < own_layout_.columns()->natts; ++column) {
                     const int index = column < own_layout_.leaves_column() ? column : column + added_count;
                     row.values[index] = own.values[column];
                     row.nulls[index] = own.nulls[column];
                   }
                   row.nulls[layout_.partial_column(0)] = group.failure() != nullptr;
                   tuplesort_puttupleslot(read_rows_, slot);
                 });
    ExecDropSingleTupleTableSlot(slot);
    tuplesort_performsort(read_rows_);
  }

  Row read_row() const { return row_in(read_slot_); }
  bool is_read_row_kept() const { return DatumGetBool(read_row().values[layout_.flag_column()]); }

  void advance() {
    has_read_row_ = tuplesort_gettupleslot(read_rows_, true, false, read_slot_, nullptr);
    if (has_read_row_) slot_getallattrs(read_slot_);
  }

  // Skips a group that the read has and the count of the source lacks.
  void pass_read_row() {
    CHECK_FOR_INTERRUPTS();
    if (!is_read_row_kept()) ++wrong_count_;
    advance();
  }

  void compare_with_counted(Group& group) {
    while (has_read_row_ && layout_.compare_keys(read_row(), group.keys()) < 0) pass_read_row();
    if (!has_read_row_ || layout_.compare_keys(read_row(), group.keys()) > 0) {
      ++wrong_count_;
      return;
    }
    if (!is_read_row_kept() && !is_read_row_right(group)) ++wrong_count_;
    advance();
  }

  bool is_read_row_right(Group& group) const {
    const Row read = read_row();
    const Row counted = group.finish();
    const bool is_unreadable = read.nulls[layout_.partial_column(0)];
    if (is_unreadable || group.failure() != nullptr) return is_unreadable && group.failure() != nullptr;

    int next_largest_term = own_layout_.leaves_column();
    for (int index = 0; index < own_layout_.definition().partial_count(); ++index) {
      const PartialAggregate& partial = layout_.definition().partial(index);
      const int column = layout_.partial_column(index);
      const int largest_term = is_float_sum(partial) ? next_largest_term++ : -1;
      if (is_hidden_from_reads(index, counted)) continue;
      if (read.nulls[column] != counted.nulls[column]) return false;
      if (read.nulls[column]) continue;
      const bool is_alike =
          largest_term < 0
              ? are_values_alike(partial, read.values[column], counted.values[column])
              : are_float_sums_close(exprType(partial.call), read.values[column], counted.values[column],
                                     counted.values[largest_term], DatumGetInt64(counted.values[column + 1]));
      if (!is_alike) return false;
    }
    return true;
  }

  // Subtracting leaves 0 for a sum of no values, and leaves a numeric sum's fewest decimals as they were.
  bool is_hidden_from_reads(int index, Row counted) const {
    const Definition& definition = layout_.definition();
    if (index >= 2 && definition.partial(index - 2).is_numeric_sum) return true;
    return definition.partial(index).merge == rollup::Merge::add &&
           counted.nulls[layout_.partial_column(index)];
  }

  const Rollup& rollup_;
  RowLayout own_layout_;
  // With the largest terms.
  RowLayout layout_;
  Tuplesortstate* read_rows_ = layout_.begin_sort();
  TupleTableSlot* read_slot_ = MakeSingleTupleTableSlot(layout_.columns(), &TTSOpsMinimalTuple);
  bool has_read_row_ = false;
  int64 wrong_count_ = 0;
};

}  // namespace

int64 count_wrong_groups(const Rollup& rollup) {
  require_owner(rollup.view, rollup.name);
  int64 count = 0;
  run_as(rollup.owner, [&] {
    const Verdict verdict = judge_for_reading(rollup);
    // Otherwise a read is itself such a count.
    if (!verdict.must_count_source) count = Check(rollup).run(verdict);
  });
  return count;
}

}  // namespace ballpark::postgres
