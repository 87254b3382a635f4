#pragma once

#include "planner/time/range_call.hpp"

// Works out what an expression of a time column can be over a range of that column, from a few instants.

namespace ballpark::postgres {

class TimeExpression {
 public:
  // time_use_of() knows `expr`. Its parameters are Consts, or else Params that stand for unknown values.
  TimeExpression(Node* expr, const TimeAxis& axis);

  // Unknown also if the expression may raise an error there. It allocates in the current memory context.
  PossibleValues over(TimeRange range) const;
  PossibleValues at_null() const;

 private:
  struct Step;

  PossibleValues given(PossibleValues column) const;

  const TimeAxis& axis_;
  Step* top_;
};

}  // namespace ballpark::postgres
