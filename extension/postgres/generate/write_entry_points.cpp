// A build step. Writes the source of one C function for each overload in the core's tables of functions.

#include <fstream>
#include <iostream>

#include "ballpark/aggregates.hpp"
#include "ballpark/scalars.hpp"
#include "symbols.hpp"

namespace ballpark::postgres {
namespace {

void write_aggregate(std::ostream& out, size_t id) {
  if (aggregates[id].input == Input::sketch) return;
  for (const std::string_view type : value_types) {
    out << "BALLPARK_FUNCTION(" << symbol_of(aggregates[id].name, type) << ") { return transition_of<" << id
        << ", read_" << type << ">(fcinfo); }\n";
  }
}

void write_scalar(std::ostream& out, size_t id) {
  const auto write = [&](std::string_view type) {
    out << "BALLPARK_FUNCTION(" << symbol_of(scalars[id].name, type)
        << ") { return call_scalar(fcinfo, scalars[" << id << "], " << (type.empty() ? "nullptr" : "read_")
        << type << "); }\n";
  };
  if (scalars[id].second != Operand::value) return write({});
  for (const std::string_view type : value_types) write(type);
}

}  // namespace
}  // namespace ballpark::postgres

int main(int count, char** arguments) {
  using namespace ballpark;
  if (count != 2) {
    std::cerr << "usage: write_entry_points OUTPUT\n";
    return 2;
  }
  std::ofstream out(arguments[1]);
  out << "#include \"functions/transitions.hpp\"\n#include \"functions/scalars.hpp\"\nnamespace "
         "ballpark::postgres {\n";
  for (size_t id = 0; id < aggregates.size(); ++id) postgres::write_aggregate(out, id);
  for (size_t id = 0; id < scalars.size(); ++id) postgres::write_scalar(out, id);
  out << "}\n";
  return out.flush() ? 0 : 1;
}
