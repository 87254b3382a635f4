#include "sql/rollup/plan.hpp"

#include <set>

#include "sql/rollup/sql_text.hpp"

namespace ballpark::rollup {

const Aggregate* sketch_aggregate(std::string_view name) {
  for (const Aggregate& aggregate : aggregates) {
    if (aggregate.name == name && aggregate.answer == Answer::sketch && !aggregate.intersects()) {
      return &aggregate;
    }
  }
  return nullptr;
}

void check_output_names(const Plan& plan) {
  std::set<std::string> taken{"row_count"};
  for (const auto outputs : {plan.keys, plan.sketches}) {
    for (const Output& output : outputs) {
      if (taken.insert(lower_case(output.name)).second) continue;
      fail(Fault::bad_parameter, "two columns would be called ", output.name, "; name one with AS");
    }
  }
}

void refuse_as_no_sketch(std::string_view output) {
  fail(Fault::bad_parameter, output,
       " is not a sketch: it must be one call of an aggregate such as hll_state(x)");
}

}  // namespace ballpark::rollup
