#include "report/contents.hpp"

#include <fmt/core.h>

#include "ballpark/version.hpp"
#include "report/chart.hpp"
#include "report/sections.hpp"

namespace ballpark {
namespace {

constexpr int64_t items_with_random_counters = 50;
constexpr std::string_view credits =
    "The experiments repeat five studies: A, Space-Saving on letters (Ferreira); B, probabilistic word "
    "counters (Costa); C, probabilistic letter counters (Bento); D, the count-distinct problem (Necula); and "
    "E, uniq_wc (Pusep).";

// Longest first, and under their titles, unless two share one.
std::vector<BookGroup> longest_books(std::vector<LoadedBook> books) {
  std::ranges::stable_sort(books, std::greater{}, &LoadedBook::token_count);
  books.resize(std::min(books.size(), chart_colours));
  std::vector<BookGroup> groups = group_books(books, Grouping::book);
  for (size_t index = 0; index < books.size(); ++index) {
    const std::string& title = books[index].title;
    if (!title.empty() && std::ranges::count(books, title, &LoadedBook::title) == 1) {
      groups[index].name = title;
    }
  }
  return groups;
}

// By language when there are several, and otherwise by book.
PageSection letters_of(Database& database, const std::vector<LoadedBook>& books) {
  std::vector<BookGroup> groups = group_books(books, Grouping::language);
  const Grouping by = groups.size() > 1 ? Grouping::language : Grouping::book;
  if (by == Grouping::book) groups = longest_books(books);
  std::ranges::stable_sort(groups, std::greater{},
                           [](const BookGroup& group) { return group.book_ids.size(); });
  groups.resize(std::min(groups.size(), chart_colours));
  return letters_section(read_texts(database, Unit::letters, groups), by);
}

Headline headline(int64_t figure, std::string label) {
  return {worded(static_cast<double>(figure)), std::move(label)};
}

void add_experiments(Page& page, Database& database, const std::vector<Unit>& units, const Trials& trials) {
  const Transaction snapshot(database, Access::read);
  PageSection letters = letters_section({}, Grouping::book);
  for (const Unit unit : units) {
    const std::string& name = name_of(unit);
    const std::vector<LoadedBook> books = chosen_books(database, unit, {});
    const Text corpus = std::move(read_texts(database, unit, group_books(books, Grouping::corpus)).front());
    page.headlines.push_back(headline(corpus.tokens, name));
    page.headlines.push_back(headline(std::ssize(corpus.items), "distinct " + name));
    if (unit == units.front()) {
      page.sections.push_back(distinct_section(try_distinct(corpus, {.trials = trials}), unit));
    }

    const auto runs = try_space_saving(database, unit, longest_books(books), {usual_sizes(unit), report_top});
    page.sections.push_back(space_saving_section(runs, unit));
    const CountersPlan plan{studied_counters(), items_with_random_counters, trials};
    page.sections.push_back(counters_section(try_counters(runs.front().text, plan), unit));
    if (unit == Unit::letters) letters = letters_of(database, books);
  }
  page.sections.push_back(std::move(letters));
}

}  // namespace

Page report_contents(Database& database, const Trials& trials) {
  const std::vector<Unit> units = loaded_units(database);
  ComparisonOptions options;
  options.unit = units.front();
  const Comparison comparison = compare(database, options);

  Page page{fmt::format("Approximate counting in {}, beside the exact answers",
                        database.engine() == Engine::sqlite ? "SQLite" : "PostgreSQL"),
            {headline(comparison.book_count, comparison.book_count == 1 ? "book" : "books")},
            {books_section(database, options.unit, comparison.book_count), comparison_section(comparison)},
            fmt::format("Made by ballpark {} with --trials {} --seed {}. {}", version(), trials.count,
                        trials.seed, credits)};
  add_experiments(page, database, units, trials);
  return page;
}

}  // namespace ballpark
