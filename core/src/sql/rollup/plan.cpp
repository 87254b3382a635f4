#include "sql/rollup/plan.hpp"

#include <set>

#include "sql/rollup/sql_text.hpp"

namespace ballpark::rollup {

std::string name_of(std::string_view schema, std::string_view name, Part part) {
  return (schema.empty() ? "" : quoted_name(schema) + '.') + quoted_name(std::string(name).append(part));
}

const Aggregate* sketch_aggregate(std::string_view name) {
  for (const Aggregate& aggregate : aggregates) {
    if (aggregate.name == name && aggregate.answer == Answer::sketch && !aggregate.intersects()) {
      return &aggregate;
    }
  }
  return nullptr;
}

void check_name(std::string_view name) {
  if (name.empty() || name.size() > longest_name) {
    fail(Fault::bad_parameter, "a name must have 1 to ", longest_name, " bytes, not ", name.size());
  }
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

void refuse_source(std::string_view source, std::string_view what_it_is) {
  fail(Fault::bad_parameter, "a roll-up cannot be kept right on ", source, ", which ", what_it_is);
}

void refuse_as_mutable(std::string_view output) {
  fail(Fault::bad_parameter, output,
       " is not immutable: it must depend on the row's own columns alone, and on no clock, time zone or "
       "other table");
}

void refuse_as_no_sketch(std::string_view output) {
  fail(Fault::bad_parameter, output,
       " is not a sketch: it must be one call of an aggregate such as hll_state(x)");
}

void refuse_as_unmergeable(std::string_view output) {
  fail(Fault::bad_parameter, output,
       " cannot be built in pieces: its parameters must be constants, and it can have no DISTINCT or ORDER "
       "BY");
}

void refuse_as_missing(std::string_view what, std::string_view name) {
  fail(Fault::bad_parameter, "there is no ", what, " called ", name);
}

}  // namespace ballpark::rollup
