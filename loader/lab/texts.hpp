#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "lab/text.hpp"
#include "library/corpus.hpp"

namespace ballpark {

enum class Grouping { book, language, corpus };

// In the order of Grouping.
inline const std::vector<std::string> grouping_names{"book", "language", "corpus"};

inline const std::string& name_of(Grouping by) { return grouping_names.at(static_cast<size_t>(by)); }

// The books that make one text.
struct BookGroup {
  std::string name;
  std::vector<int64_t> book_ids;
  int64_t token_count = 0;
};

// How many items an experiment follows unless told: the ten most frequent words, or a whole alphabet.
inline int64_t usual_top(Unit unit) { return unit == Unit::words ? 10 : 100; }

// The units that hold a token, words first. Throws when there is none.
std::vector<Unit> loaded_units(Database& database);

// The books with these names, or all when no name is given, less the empty ones. Throws when none is left.
std::vector<LoadedBook> chosen_books(Database& database, Unit unit, const std::vector<std::string>& names);

// Books that share a name go by their paths.
std::vector<BookGroup> group_books(const std::vector<LoadedBook>& books, Grouping grouping);

using TokenObserver = std::function<void(size_t group, std::string_view token)>;

// One text for each group, in a single scan. An observer sees every token in reading order, which costs a
// sort.
std::vector<Text> read_texts(Database& database, Unit unit, const std::vector<BookGroup>& groups,
                             const TokenObserver& observe = {});

}  // namespace ballpark
