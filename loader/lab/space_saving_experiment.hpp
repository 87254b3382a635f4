#pragma once

#include <optional>

#include "lab/measures.hpp"
#include "lab/texts.hpp"

namespace ballpark {

struct SpaceSavingPlan {
  std::vector<int64_t> sizes;  // numbers of counters
  int64_t top = 0;
};

// Study A's sizes for letters, and larger ones for words.
std::vector<int64_t> usual_sizes(Unit unit);

// lower <= exact <= estimate. An item that holds no counter has neither.
struct MonitoredItem {
  std::string item;
  int64_t exact = 0;
  std::optional<int64_t> estimate;
  std::optional<int64_t> lower;
};

struct SpaceSavingResult {
  int64_t counters = 0;
  std::vector<MonitoredItem> items;  // the top by estimate, then those of the true top that it lacks
  Spread errors;                     // over every monitored item
  int64_t max_overcount = 0;
  int64_t overcount_bound = 0;  // tokens / counters
  double recall = 0;            // of the true top, or of as many as there are counters
};

struct SpaceSavingRun {
  Text text;
  std::vector<SpaceSavingResult> results;  // one for each size
};

std::vector<SpaceSavingRun> try_space_saving(Database& database, Unit unit,
                                             const std::vector<BookGroup>& groups,
                                             const SpaceSavingPlan& plan);

}  // namespace ballpark
