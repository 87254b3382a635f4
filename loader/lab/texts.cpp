#include "lab/texts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "library/schema.hpp"
#include "output/joined.hpp"
#include "output/progress.hpp"
#include "text/metadata.hpp"

namespace ballpark {
namespace {

std::string group_name(const LoadedBook& book, Grouping grouping) {
  if (grouping == Grouping::book) return book.name();
  if (grouping == Grouping::corpus) return "all";
  return book.language.empty() ? "unknown" : language_name(book.language);
}

using Counts = std::unordered_map<std::string, int64_t>;

// Takes the counts, so that their memory is free before the next text is made.
Text text_of(const std::string& name, Counts&& taken) {
  const Counts counts = std::move(taken);
  if (counts.empty()) {
    throw DatabaseError(fmt::format("the tokens of '{}' have been deleted from the database", name));
  }
  Text text{name, 0, {}};
  text.items.reserve(counts.size());
  for (const auto& [item, count] : counts) {
    text.items.push_back({item, count});
    text.tokens += count;
  }
  std::ranges::sort(text.items, [](const ItemCount& a, const ItemCount& b) {
    return a.count != b.count ? a.count > b.count : a.item < b.item;
  });
  return text;
}

}  // namespace

std::vector<Unit> loaded_units(Database& database) {
  std::vector<Unit> units;
  if (has_schema(database)) {
    const std::string any_book = "SELECT max(book_id) FROM book_sketches WHERE unit = $1 AND token_count > 0";
    for (const Unit unit : {Unit::words, Unit::letters}) {
      if (!database.value(any_book, {name_of(unit)}).is_null()) units.push_back(unit);
    }
  }
  if (units.empty()) {
    throw DatabaseError("the database holds no words or letters; load some with 'ballpark load PATH'");
  }
  return units;
}

std::vector<LoadedBook> chosen_books(Database& database, Unit unit, const std::vector<std::string>& names) {
  const std::vector<LoadedBook> loaded = loaded_books(database, unit);
  std::vector<LoadedBook> books = names.empty() ? loaded : std::vector<LoadedBook>();
  for (const std::string& name : names) {
    LoadedBook book = find_book(loaded, name);
    if (std::ranges::count(books, book.id, &LoadedBook::id) == 0) books.push_back(std::move(book));
  }
  std::erase_if(books, [](const LoadedBook& book) { return book.token_count == 0; });
  if (books.empty()) throw DatabaseError(fmt::format("the chosen books hold no {}", name_of(unit)));
  return books;
}

std::vector<BookGroup> group_books(const std::vector<LoadedBook>& books, Grouping grouping) {
  std::map<std::string, int> uses;
  for (const LoadedBook& book : books) ++uses[group_name(book, grouping)];

  std::vector<BookGroup> groups;
  std::map<std::string, size_t> places;
  for (const LoadedBook& book : books) {
    std::string name = group_name(book, grouping);
    if (grouping == Grouping::book && uses[name] > 1) name = book.path;
    const auto [place, is_new] = places.try_emplace(name, groups.size());
    if (is_new) groups.push_back({name, {}});
    groups[place->second].book_ids.push_back(book.id);
    groups[place->second].token_count += book.token_count;
  }
  return groups;
}

std::vector<Text> read_texts(Database& database, Unit unit, const std::vector<BookGroup>& groups,
                             const TokenObserver& observe) {
  std::vector<int64_t> book_ids;
  std::unordered_map<int64_t, size_t> group_of_book;
  int64_t token_count = 0;
  for (size_t group = 0; group < groups.size(); ++group) {
    token_count += groups[group].token_count;
    for (const int64_t id : groups[group].book_ids) {
      book_ids.push_back(id);
      group_of_book[id] = group;
    }
  }

  // The table has no index, so a query for each book would read all of it each time.
  const UnitTable& table = table_of(unit);
  const std::string sql =
      fmt::format("SELECT book_id, {} FROM {} WHERE book_id IN ({}){}", table.column, table.table,
                  joined(book_ids), observe ? " ORDER BY book_id, position" : "");
  std::vector<Counts> counts(groups.size());
  const std::string step = "reading the " + table.unit;
  int64_t rows_read = 0;
  show_step(step, 0, token_count);
  database.for_each_row(sql, {}, [&](const Row& row) {
    if (++rows_read % 4096 == 0) show_step(step, rows_read, token_count);
    const size_t group = group_of_book.at(row[0].integer());
    const std::string& token = row[1].text();
    ++counts[group][token];
    if (observe) observe(group, token);
  });

  std::vector<Text> texts;
  texts.reserve(groups.size());
  for (size_t group = 0; group < groups.size(); ++group) {
    texts.push_back(text_of(groups[group].name, std::move(counts[group])));
  }
  return texts;
}

}  // namespace ballpark
