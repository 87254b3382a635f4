#include "commands/compare.hpp"

#include <fmt/core.h>

#include "lab/comparison_tables.hpp"
#include "output/console.hpp"

namespace ballpark {

ExitStatus run_compare(const CompareOptions& options) {
  const ComparisonOptions& asked = options.comparison;
  if (asked.counters && *asked.counters < asked.top) {
    throw UsageError(fmt::format("--counters {} is less than --top {}", *asked.counters, asked.top));
  }
  if (asked.table.empty() != asked.column.empty()) throw UsageError("--table and --column each need a name");
  const Comparison comparison = compare(*open_database(options.database), asked);
  write_output(render(comparison_tables(comparison, options.format), options.format));
  return ExitStatus::done;
}

}  // namespace ballpark
