#include "sql/rollup/replacement.hpp"

#include <algorithm>
#include <set>
#include <vector>

namespace ballpark::rollup {
namespace {

using ViewColumn = StoredColumns::ViewColumn;

const ViewColumn* find_view_column(const StoredColumns& columns, std::string_view name) {
  const auto found = std::ranges::find(columns.view_columns, name, &ViewColumn::name);
  return found == columns.view_columns.end() ? nullptr : &*found;
}

std::set<std::string_view> set_of_keys(const StoredColumns& columns) {
  const auto keys = columns.sql.first(columns.key_count);
  return {keys.begin(), keys.end()};
}

// Several old columns may have the same SQL, and one that an earlier replacement added may be unknown where
// the others are not. So this prefers the output of the same name; or, for an output's later partial
// aggregates, the output that gave it the one before.
std::vector<size_t> places_to_try(const StoredColumns& old, const StoredColumns& next, size_t place,
                                  std::span<const int> sources) {
  std::vector<size_t> places;
  const auto column = std::ranges::find(next.view_columns, place, &ViewColumn::place);
  if (column != next.view_columns.end()) {
    if (const ViewColumn* const namesake = find_view_column(old, column->name))
      places.push_back(namesake->place);
  } else if (place > 0 && sources[place - 1] != no_source) {
    places.push_back(static_cast<size_t>(sources[place - 1] + 1) % old.sql.size());
  }
  for (const ViewColumn& other : old.view_columns) places.push_back(other.place);
  for (size_t other = 0; other < old.sql.size(); ++other) places.push_back(other);
  return places;
}

}  // namespace

std::string match_stored_columns(const StoredColumns& old, const StoredColumns& next,
                                 std::span<int> sources) {
  if (set_of_keys(old) != set_of_keys(next)) return "the keys differ";
  for (size_t place = 0; place < next.sql.size(); ++place) {
    const std::vector<size_t> places = places_to_try(old, next, place, sources);
    const auto found =
        std::ranges::find(places, next.sql[place], [&](size_t other) { return old.sql[other]; });
    sources[place] = found == places.end() ? no_source : static_cast<int>(*found);
  }
  // Only a new name may start without figures.
  for (const ViewColumn& column : next.view_columns) {
    if (sources[column.place] == no_source && find_view_column(old, column.name) != nullptr)
      return std::string(column.name) + " would be counted in another way";
  }
  return {};
}

}  // namespace ballpark::rollup
