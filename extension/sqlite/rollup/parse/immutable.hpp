#pragma once

#include "rollup/database/table.hpp"

namespace ballpark::sqlite {

// Refuses an expression that could give another value for the same row, or that a view could not hold.
//
// A read runs the roll-up's expressions from inside a function, where SQLite takes them for the program's own
// and not the file's. So this check is all that keeps a stranger's file from calling writefile().
class ImmutabilityCheck {
 public:
  ImmutabilityCheck(sqlite3* db, const Columns& columns);

  // `name` is for the message.
  void check(std::string_view expression, std::string_view name) const;

 private:
  struct Function {
    std::string name;
    int arguments;  // negative for any number
    bool is_aggregate;
    bool is_allowed;
  };

  void check_call(std::string_view function, std::optional<size_t> arguments, std::string_view name) const;

  const Columns& columns_;
  std::vector<Function> functions_;
};

}  // namespace ballpark::sqlite
