#pragma once

#include "tokens.hpp"

namespace ballpark::sqlite {

// A roll-up's query, taken apart. The texts point into it, and one that is absent is empty.
struct Clauses {
  std::string_view select_list;
  rollup::QualifiedName table;
  std::string alias;  // the table's own name if it has none
  std::string_view where;
  std::string_view group_by;
};

// Refuses what is not one SELECT of one table, with the reason.
Clauses clauses_of(std::string_view query);

}  // namespace ballpark::sqlite
