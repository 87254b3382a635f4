#pragma once

#include "definition.hpp"
#include "sql/rollup/statements.hpp"

namespace ballpark::sqlite {

// `pending` and `marks` hold the source's own columns, so the reader works out pieces and marked keys.
class SqliteDialect {
 public:
  SqliteDialect(const rollup::Plan& plan, const About& about);

  rollup::Dialect get() const;

 private:
  std::string prelude_;
  std::string recount_;
};

// One of the parts that have the source's columns, under the name that the select lists know.
std::string as_source(const rollup::Plan& plan, rollup::Part part, const About& about);

}  // namespace ballpark::sqlite
