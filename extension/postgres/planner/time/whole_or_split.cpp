#include "planner/time/whole_or_split.hpp"

namespace ballpark::postgres {

struct WholeOrSplit::Condition {
  // It may be NULL besides, which passes no row, also under NOT.
  struct Truth {
    bool may_be_true;
    bool may_be_false;
  };

  BoolExprType connective = AND_EXPR;
  List* parts = NIL;
  TimeExpression* test = nullptr;

  Condition(Node* qual, const TimeAxis& axis) {
    if (!IsA(qual, BoolExpr)) {
      test = new_object<TimeExpression>(qual, axis);
      return;
    }
    connective = node_as<BoolExpr>(qual)->boolop;
    for (Node* const part : Each<Node*>(node_as<BoolExpr>(qual)->args))
      parts = lappend(parts, new_object<Condition>(part, axis));
  }

  // With no range, for NULL.
  Truth over(const TimeRange* range) const {
    if (test != nullptr) {
      const PossibleValues values = range == nullptr ? test->at_null() : test->over(*range);
      if (!values.has_bounds()) return {!values.is_constant(), !values.is_constant()};
      return {DatumGetBool(values.greatest), !DatumGetBool(values.least)};
    }
    const bool is_or = connective == OR_EXPR;
    Truth all{!is_or, is_or};
    for (const Condition* const part : Each<Condition*>(parts)) {
      const Truth one = part->over(range);
      all = is_or ? Truth{all.may_be_true || one.may_be_true, all.may_be_false && one.may_be_false}
                  : Truth{all.may_be_true && one.may_be_true, all.may_be_false || one.may_be_false};
    }
    return connective == NOT_EXPR ? Truth{all.may_be_false, all.may_be_true} : all;
  }
};

WholeOrSplit::WholeOrSplit(const TimeColumn& column)
    : key_(column.key),
      condition_(new_object<Condition>(node_as(make_andclause(column.conditions)), key_.axis())) {
  for (Node* const expr : Each<Node*>(column.expressions)) {
    if (!contain_node(expr, [](Node* node) { return IsA(node, Param); })) {
      expressions_ = lappend(expressions_, new_object<TimeExpression>(expr, key_.axis()));
    } else if (exprType(expr) == BOOLOID) {
      ++unknown_bound_count_;
    } else {
      has_unknown_unit_ = true;
    }
  }
}

bool WholeOrSplit::is_left_out(TimeRange range) const { return !condition_->over(&range).may_be_true; }

bool WholeOrSplit::is_null_left_out() const { return !condition_->over(nullptr).may_be_true; }

bool WholeOrSplit::is_split(TimeRange range) const {
  CHECK_FOR_INTERRUPTS();
  if (range.first == range.last) return false;
  for (const TimeExpression* const expression : Each<TimeExpression*>(expressions_)) {
    if (!expression->over(range).is_constant()) return !is_left_out(range);
  }
  return false;
}

int64 WholeOrSplit::whole_strides_after(TimeRange range, int64 stride, int64 limit, int64 guess) const {
  return last_where({0, (limit - range.last) / stride}, guess, 1, [&](int64 count) {
    return !is_split({range.first, range.last + count * stride});
  });
}

TimeRange WholeOrSplit::outermost_wanted() const {
  const TimeRange all = key_.axis().all;
  const TimeRange domain = key_.domain();
  const int64 first = 1 + last_where({domain.first - 1, domain.last - 1}, [&](int64 end) {
                        return is_left_out({all.first, end});
                      });
  const int64 last = last_where({first - 1, domain.last}, [&](int64 start) {
    return !is_left_out({start, all.last});
  });
  return {first == domain.first ? all.first : first, last == domain.last ? all.last : last};
}

std::span<TimeRange> WholeOrSplit::wanted_ranges() const {
  constexpr int most_ranges = 16;
  const std::span<TimeRange> ranges = new_array<TimeRange>(most_ranges);
  TimeRange rest = outermost_wanted();
  if (rest.is_empty()) return {};
  const int64 end = std::min(rest.last, key_.domain().last);
  size_t count = 0;
  while (count + 1 < ranges.size()) {
    const int64 start = std::max(rest.first, key_.domain().first);
    const int64 last_wanted = last_where({start, end}, end, 1, [&](int64 last) {
      const TimeRange part{start, last};
      return !condition_->over(&part).may_be_false;
    });
    if (last_wanted == end) break;
    const int64 last_left_out = last_where({last_wanted, end - 1}, last_wanted, 1, [&](int64 last) {
      return is_left_out({last_wanted + 1, last});
    });
    if (last_left_out == last_wanted) break;
    ranges[count++] = {std::exchange(rest.first, last_left_out + 1), last_wanted};
  }
  ranges[count++] = rest;
  return ranges.first(count);
}

}  // namespace ballpark::postgres
