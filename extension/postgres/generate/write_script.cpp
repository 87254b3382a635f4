// A build step. Writes an install or upgrade script: the fixed parts, then every overload in the core's
// tables of functions. Nothing is ever dropped, as views may depend on it.

#include <fstream>
#include <iostream>
#include <string>

#include "ballpark/aggregates.hpp"
#include "ballpark/scalars.hpp"
#include "symbols.hpp"

namespace ballpark::postgres {
namespace {

// In the order of ResultType.
constexpr std::array result_types{"bigint", "double precision", "jsonb", "sketch", "bytea"};
constexpr std::array final_functions{"ballpark_final_integer", "ballpark_final_real", "ballpark_final_json",
                                     "ballpark_final_sketch"};

std::string moving_state(const Aggregate& aggregate) {
  if (aggregate.input != Input::sketch) return "";
  return std::string(",\n  MSTYPE = internal, MSFUNC = ") +
         (aggregate.intersects() ? "ballpark_frame_intersect" : "ballpark_frame_push") +
         ", MINVFUNC = ballpark_frame_pop, MFINALFUNC = ballpark_frame_result";
}

// Hash aggregation checks its memory only when it adds a group, and otherwise trusts this figure.
int assumed_state_size(const Aggregate& aggregate) {
  if (aggregate.input == Input::sketch) return Sketch::assumed_size;
  return visit_kind(aggregate.kind, []<class S>(std::type_identity<S>) { return S::assumed_size; });
}

std::string declared(std::string_view name, std::string_view type) {
  return std::string("\"").append(name).append("\" ").append(type);
}

std::string declared(const Parameter& parameter) {
  if (parameter.type == Parameter::Type::format) return declared(parameter.name, "text");
  // bigint, because a parameter of type integer would refuse one.
  return declared(parameter.name, parameter.type == Parameter::Type::integer ? "bigint" : "double precision");
}

// Calls `write` with each type of value, and the type whose C function serves it.
template <class Write>
void for_each_value_type(Write write) {
  for (const std::string_view type : value_types) write(type, type);
  // Through the text overload, a citext cast to varchar would look like one not cast at all.
  write("varchar", "text");
}

struct Routine {
  std::string_view name;
  std::string arguments;
  std::string comment;
};

void write_comment(std::ostream& out, const Routine& routine) {
  out << "COMMENT ON ROUTINE " << routine.name << '(' << routine.arguments << ") IS $$" << routine.comment
      << "$$;\n";
}

void write_function(std::ostream& out, const Routine& routine, std::string_view result,
                    std::string_view symbol, bool is_volatile) {
  out << "CREATE OR REPLACE FUNCTION " << routine.name << '(' << routine.arguments << ") RETURNS " << result
      << "\n  AS 'MODULE_PATHNAME', '" << symbol << "' LANGUAGE c "
      << (is_volatile ? "VOLATILE" : "IMMUTABLE") << " PARALLEL SAFE;\n";
  write_comment(out, routine);
}

void write_overload(std::ostream& out, const Aggregate& aggregate, const std::string& arguments,
                    std::string_view served_by) {
  const std::string transition = symbol_of(aggregate.name);
  write_function(
      out, {transition, "ballpark_state, " + arguments, "support function of " + std::string(aggregate.name)},
      "ballpark_state", symbol_of(aggregate.name, served_by), aggregate.is_random());
  out << "CREATE OR REPLACE AGGREGATE " << aggregate.name << '(' << arguments
      << ") (\n  SFUNC = " << transition
      << ", STYPE = ballpark_state, SSPACE = " << assumed_state_size(aggregate)
      << ",\n  COMBINEFUNC = ballpark_combine, FINALFUNC = "
      << final_functions[static_cast<size_t>(aggregate.result_type())] << ", PARALLEL = SAFE"
      << moving_state(aggregate) << ");\n";
  write_comment(out, {aggregate.name, arguments, std::string(aggregate.summary)});
}

void write_aggregate(std::ostream& out, const Aggregate& aggregate) {
  if (aggregate.input == Input::sketch) {
    return write_overload(out, aggregate, declared("sketch", "sketch"), {});
  }
  for_each_value_type([&](std::string_view type, std::string_view served_by) {
    std::string arguments = declared("value", type);
    if (aggregate.input == Input::weighted_value) arguments += ", " + declared(parameters::weight);
    for (int given = 0; given <= aggregate.parameter_count(); ++given) {
      if (given > 0) arguments += ", " + declared(*aggregate.parameters[static_cast<size_t>(given - 1)]);
      if (given >= aggregate.required_parameters) write_overload(out, aggregate, arguments, served_by);
    }
  });
}

std::string declared(const Scalar& scalar, int place, std::string_view value_type) {
  const Operand operand = scalar.operand(place);
  if (operand == Operand::value) return declared("value", value_type);
  if (operand == Operand::number) return declared("value", "double precision");
  if (operand == Operand::kind) return declared("kind", "text");
  if (operand == Operand::format) return declared(parameters::format);
  if (operand == Operand::foreign_bytes) return declared("bytes", "bytea");
  if (operand == Operand::optional_foreign_bytes) return declared("model", "bytea");
  if (operand != Operand::sketch) return declared(*parameter_of(operand));
  return declared(place == 0 ? "sketch" : "other", "sketch");
}

void write_scalar(std::ostream& out, const Scalar& scalar) {
  const auto write = [&](std::string_view type, std::string_view served_by) {
    Routine routine{scalar.name, "", std::string(scalar.summary)};
    for (int place = 0; place < scalar.most_arguments(); ++place) {
      routine.arguments.append(place == 0 ? "" : ", ") += declared(scalar, place, type);
      if (place + 1 < scalar.fewest_arguments()) continue;
      write_function(out, routine, result_types[static_cast<size_t>(scalar.result_type)],
                     symbol_of(scalar.name, served_by), false);
    }
  };
  if (scalar.second != Operand::value) return write({}, {});
  for_each_value_type(write);
}

}  // namespace
}  // namespace ballpark::postgres

int main(int count, char** arguments) {
  if (count < 3) {
    std::cerr << "usage: write_script OUTPUT FIXED_PART...\n";
    return 2;
  }
  std::ofstream out(arguments[1]);
  out << "\\echo Use CREATE EXTENSION or ALTER EXTENSION to load this file. \\quit\n\n";
  for (int i = 2; i < count; ++i) out << std::ifstream(arguments[i]).rdbuf() << '\n';
  for (const auto& aggregate : ballpark::aggregates) ballpark::postgres::write_aggregate(out, aggregate);
  for (const auto& scalar : ballpark::scalars) ballpark::postgres::write_scalar(out, scalar);
  return out.flush() ? 0 : 1;
}
