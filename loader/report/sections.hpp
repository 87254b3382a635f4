#pragma once

#include <span>

#include "lab/comparison.hpp"
#include "lab/counters_experiment.hpp"
#include "lab/distinct_experiment.hpp"
#include "lab/space_saving_experiment.hpp"
#include "report/html.hpp"

// Each result as charts, captions and tables. No more texts may be given than there are chart_colours.

namespace ballpark {

// How many items the report follows through Space-Saving.
inline constexpr int64_t report_top = 10;

PageSection books_section(Database& database, Unit unit, int64_t book_count);
PageSection comparison_section(const Comparison& comparison);
PageSection distinct_section(const DistinctRun& run, Unit unit);
PageSection space_saving_section(std::span<const SpaceSavingRun> runs, Unit unit);
// `run` is of studied_counters().
PageSection counters_section(const CountersRun& run, Unit unit);
// With no text, says how to load letters.
PageSection letters_section(std::span<const Text> texts, Grouping by);

}  // namespace ballpark
