#pragma once

#include <array>
#include <string>

#include "text/token_options.hpp"

namespace ballpark {

// Where a unit's tokens are kept.
struct UnitTable {
  std::string unit;  // as in --unit and book_sketches.unit
  std::string table;
  std::string column;
};

// In the order of Unit.
inline const std::array<UnitTable, 2>& unit_tables() {
  static const std::array<UnitTable, 2> tables{
      {{name_of(Unit::words), "tokens", "word"}, {name_of(Unit::letters), "letters", "letter"}}};
  return tables;
}

inline const UnitTable& table_of(Unit unit) { return unit_tables().at(static_cast<size_t>(unit)); }

}  // namespace ballpark
