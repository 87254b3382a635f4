#include "rollup/database/table_size.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sql/rollup/parts.hpp"

namespace ballpark::sqlite {

using namespace rollup;

TableSize::TableSize(sqlite3* db, const Table& table) : db_(db), name_(name_of(table.schema, table.name)) {
  if (!table.has_rowid) return;
  const auto sql = [&](std::string_view pattern, std::string_view rowids = {}) {
    return fill(pattern, {{"rowid", name_of_rowid(table.columns)}, {"table", name_}, {"rowids", rowids}});
  };
  first_rowid_ = select_integer(db, sql("SELECT min({rowid}) FROM {table}"));
  const int64_t last_rowid = select_integer(db, sql("SELECT max({rowid}) FROM {table}"));
  span_ = static_cast<double>(static_cast<uint64_t>(last_rowid) - static_cast<uint64_t>(first_rowid_)) + 1;

  constexpr int tries = 16;
  const std::string tried = join_places(
      tries, [&](size_t place) { return std::to_string(scattered_rowid(static_cast<int>(place))); });
  const int64_t found =
      select_integer(db, sql("SELECT count(*) FROM {table} WHERE {rowid} IN ({rowids})", tried));
  if (found >= tries / 4) estimate_ = span_ * static_cast<double>(found) / tries;
}

bool TableSize::exceeds(double rows) const {
  if (estimate_) return *estimate_ > rows;
  return !run(db_,
              fill("SELECT 1 FROM {table} LIMIT 1 OFFSET {rows}",
                   {{"table", name_}, {"rows", std::to_string(static_cast<int64_t>(std::min(rows, 1e18)))}}))
              .empty();
}

int64_t TableSize::scattered_rowid(int place) const {
  const double share = std::fmod((place + 1) * std::numbers::phi, 1.0);
  return static_cast<int64_t>(static_cast<uint64_t>(first_rowid_) + static_cast<uint64_t>(share * span_));
}

}  // namespace ballpark::sqlite
