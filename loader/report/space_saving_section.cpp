#include <fmt/core.h>

#include "lab/experiment_tables.hpp"
#include "report/count_bars.hpp"
#include "report/sections.hpp"

namespace ballpark {
namespace {

template <class Measure>
std::vector<Series> line_for_each_book(std::span<const SpaceSavingRun> runs, Measure measure) {
  std::vector<Series> lines;
  for (const SpaceSavingRun& run : runs) {
    Series& line = lines.emplace_back(Series{run.text.name, Mark::line, lines.size() + 1});
    for (const SpaceSavingResult& result : run.results) {
      line.points.push_back({static_cast<double>(result.counters), measure(run.text, result)});
    }
  }
  return lines;
}

Chart overcount_chart(std::span<const SpaceSavingRun> runs, const std::string& unit) {
  const auto overcount = [](const Text& text, const SpaceSavingResult& result) {
    return share_of(result.max_overcount, text.tokens);
  };
  Chart chart{"overcount-" + unit,
              "The largest overcount, and its bound",
              {"counters", AxisScale::log},
              {"share of the book's " + unit, AxisScale::linear, Quantity::percent},
              line_for_each_book(runs, overcount)};
  Series& bound = chart.series.emplace_back(Series{"theory: 1 / counters", Mark::theory, 0});
  Spread share_of_bound;
  for (const SpaceSavingResult& result : runs.front().results) {
    bound.points.push_back({static_cast<double>(result.counters), 1 / static_cast<double>(result.counters)});
  }
  for (const SpaceSavingRun& run : runs) {
    for (const SpaceSavingResult& result : run.results) {
      share_of_bound.add(overcount(run.text, result) * static_cast<double>(result.counters));
    }
  }
  chart.caption = fmt::format(
      "No count can be too high by more than the book's length divided by the counters. The worst here came "
      "to {} of that bound.",
      worded(share_of_bound.max(), Quantity::percent));
  return chart;
}

Chart recall_chart(std::span<const SpaceSavingRun> runs, const std::string& unit) {
  Chart chart{
      "recall-" + unit,
      fmt::format("How much of the true top {} was found", report_top),
      {"counters", AxisScale::log},
      {"recall", AxisScale::linear, Quantity::percent},
      line_for_each_book(runs, [](const Text&, const SpaceSavingResult& result) { return result.recall; })};
  const std::vector<SpaceSavingResult>& sizes = runs.front().results;
  size_t enough = 0;
  for (const SpaceSavingRun& run : runs) {
    for (size_t size = enough; size < sizes.size(); ++size) {
      if (run.results[size].recall < 1) enough = size + 1;
    }
  }
  chart.caption =
      enough < sizes.size()
          ? fmt::format("From {} counters on, the whole top was found in every book shown.",
                        worded(static_cast<double>(sizes[enough].counters)))
          : "Even the most counters tried missed part of a book's top: the counts lie too close together.";
  return chart;
}

Chart items_chart(const SpaceSavingRun& run, const std::string& unit) {
  const SpaceSavingResult& result = run.results.front();
  Chart chart =
      count_bars("monitored-" + unit, fmt::format("{} with only {} counters", run.text.name, result.counters),
                 "estimate");
  for (const auto& [item, exact, estimate, lower] : result.items) {
    add_count_bars(chart, item, exact, estimate, lower);
  }
  chart.caption = fmt::format(
      "A newcomer inherits the count of the item that it replaces, so rare {} can look frequent. Over all "
      "the counters the error ran from {} to {}, with a mean of {}.",
      unit, worded(result.errors.min(), Quantity::percent), worded(result.errors.max(), Quantity::percent),
      worded(result.errors.mean(), Quantity::percent));
  return chart;
}

}  // namespace

PageSection space_saving_section(std::span<const SpaceSavingRun> runs, Unit unit) {
  const std::string& name = name_of(unit);
  return {
      "space-saving-" + name,
      "Space-Saving on " + name,
      fmt::format("How few counters still find the most frequent {} of the longest books (study A).", name),
      figure_html(overcount_chart(runs, name)) + figure_html(recall_chart(runs, name)) +
          figure_html(items_chart(runs.front(), name)),
      {space_saving_summary_table(runs, Grouping::book), monitored_items_table(runs, Grouping::book)}};
}

}  // namespace ballpark
