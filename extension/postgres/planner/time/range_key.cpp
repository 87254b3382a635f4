#include "planner/time/range_key.hpp"

#include "rollup/catalog/named_zone.hpp"

namespace ballpark::postgres {

Var* RangeKey::column_cut_by(Node* key) {
  const Oid type = exprType(key);
  if (IsA(without_relabeling(key), Var) ||
      (TimeAxis::of(type) == nullptr && type != NUMERICOID && type != FLOAT8OID))
    return nullptr;
  const TimeUse use = time_use_of(key, [](Node* /*parameter*/) { return false; });
  return use.is_cyclic_or_boolean ? nullptr : use.column;
}

RangeKey::RangeKey(Node* key)
    : axis_(*TimeAxis::of(column_cut_by(key)->vartype)),
      expression_(key, axis_),
      order_(lookup_type_cache(exprType(key), TYPECACHE_CMP_PROC_FINFO)->cmp_proc_finfo),
      is_ambiguous_(has_ambiguous_zone(key)),
      domain_(axis_.searched) {
  if (is_ambiguous_ || values_over(domain_).has_bounds()) return;
  domain_.last = last_where({0, domain_.last}, 0, 1, [&](int64 end) {
    return values_over({0, end}).has_bounds();
  });
  domain_.first = -last_where({0, -domain_.first}, 0, 1, [&](int64 end) {
    return values_over({-end, 0}).has_bounds();
  });
}

bool RangeKey::may_occur_in(TimeRange range, Datum key) const {
  const PossibleValues values = values_over(range);
  return !values.has_bounds() || (DatumGetInt32(FunctionCall2(&order_, key, values.least)) >= 0 &&
                                  DatumGetInt32(FunctionCall2(&order_, key, values.greatest)) <= 0);
}

// No known function takes a finite value to an infinite one.
TimeRange RangeKey::range_outside_domain(Datum key) const {
  const auto is_key_of = [&](int64 end) {
    return axis_.has_infinities() && values_over({end, end}).has_bounds() && may_occur_in({end, end}, key);
  };
  const bool is_first = is_key_of(axis_.all.first);
  const bool is_last = is_key_of(axis_.all.last);
  if (is_first || is_last)
    return {is_first ? axis_.all.first : axis_.all.last, is_last ? axis_.all.last : axis_.all.first};
  const bool may_be_before =
      domain_.first > axis_.all.first && may_occur_in({axis_.all.first, domain_.first - 1}, key);
  const bool may_be_after =
      domain_.last < axis_.all.last && may_occur_in({domain_.last + 1, axis_.all.last}, key);
  if (may_be_before == may_be_after) return axis_.all;
  return may_be_before ? TimeRange{axis_.all.first, domain_.first - 1}
                       : TimeRange{domain_.last + 1, axis_.all.last};
}

TimeRange RangeKey::range_of(Datum key) {
  const int64 first =
      1 + last_where({domain_.first - 1, domain_.last}, last_end_, last_width_, [&](int64 end) {
        return !may_occur_in({domain_.first, end}, key);
      });
  if (first > domain_.last) return range_outside_domain(key);
  const int64 last = last_where({first, domain_.last},
                                first + std::min(last_width_ - 1, domain_.last - first), 1, [&](int64 start) {
                                  return may_occur_in({start, domain_.last}, key);
                                });
  last_end_ = last;
  last_width_ = last - first + 1;
  return {first == domain_.first ? axis_.all.first : first, last == domain_.last ? axis_.all.last : last};
}

TimeRange RangeKey::range_around(int64 instant) {
  const PossibleValues key = values_over({instant, instant});
  const TimeRange range = key.has_bounds() ? range_of(key.least) : domain_;
  return {std::max(range.first, domain_.first), std::min(range.last, domain_.last)};
}

}  // namespace ballpark::postgres
