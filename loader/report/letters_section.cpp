#include <fmt/core.h>

#include <map>

#include "lab/experiment_tables.hpp"
#include "report/chart.hpp"
#include "report/sections.hpp"

namespace ballpark {
namespace {

// As many as a phone's width can label.
constexpr size_t letters_drawn = 26;
constexpr size_t letters_listed = 100;

// The letters of the largest shares, summed over the texts.
std::vector<std::string> leading_letters(std::span<const Text> texts) {
  std::map<std::string, double> shares;
  for (const Text& text : texts) {
    for (const ItemCount& letter : text.items) shares[letter.item] += share_of(letter.count, text.tokens);
  }
  std::vector<std::string> letters;
  letters.reserve(shares.size());
  for (const auto& [letter, share] : shares) letters.push_back(letter);
  std::ranges::stable_sort(letters, std::greater{},
                           [&](const std::string& letter) { return shares.at(letter); });
  letters.resize(std::min(letters.size(), letters_drawn));
  return letters;
}

Chart frequencies_chart(std::span<const Text> texts, Grouping by) {
  Chart chart{"letter-frequencies",
              "Letter frequencies by " + name_of(by),
              {"letter", AxisScale::category, Quantity::count, leading_letters(texts)},
              {"share of the letters", AxisScale::linear, Quantity::percent}};
  for (const Text& text : texts) {
    Series& bars = chart.series.emplace_back(Series{text.name, Mark::bars, chart.series.size() + 1});
    for (size_t column = 0; column < chart.x.categories.size(); ++column) {
      const auto letter = std::ranges::find(text.items, chart.x.categories[column], &ItemCount::item);
      if (letter == text.items.end()) continue;
      bars.points.push_back({static_cast<double>(column), share_of(letter->count, text.tokens),
                             "count: " + worded(static_cast<double>(letter->count))});
    }
  }
  const Text& first = texts.front();
  chart.caption = fmt::format("The {} most frequent letters, counted exactly. In {}, “{}” leads with {}.",
                              chart.x.categories.size(), first.name, first.items.front().item,
                              worded(share_of(first.items.front().count, first.tokens), Quantity::percent));
  return chart;
}

}  // namespace

PageSection letters_section(std::span<const Text> texts, Grouping by) {
  PageSection section{"letters", "Letter frequencies",
                      "No letters are loaded. To see them here, run: ballpark load PATH --unit letters"};
  if (texts.empty()) return section;
  section.introduction = "The skew that lets a few counters find the frequent letters (study C).";
  section.figures = figure_html(frequencies_chart(texts, by));
  section.tables = {letters_table(texts, by, letters_listed)};
  return section;
}

}  // namespace ballpark
