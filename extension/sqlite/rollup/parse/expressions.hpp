#pragma once

#include <functional>

#include "rollup/database/table.hpp"

// Finding the columns in an expression, how its value compares, and whether it is deterministic.

namespace ballpark::sqlite {

// The text to put in place of a name, or nothing to leave it.
using NameReplacer = std::function<std::optional<std::string>(const Token& name)>;

// Replaces the names that stand for values, with their table's name if they have one. A type, a function or
// a keyword that is spelled like a column stays. `from` is a FROM clause under which the expression is valid.
std::string replace_names(sqlite3* db, std::string_view from, Tokens expression, const NameReplacer& replace);

// Whether an expression that spells its columns in double quotes, and with no table, reads this one.
bool reads_column(std::string_view expression, const Column& column);
// The affinity and collation of such an expression.
ColumnType type_of(std::string_view expression, const Columns& columns);

// Refuses an expression that could give another value for the same row, or that a view could not hold.
//
// A read runs the roll-up's expressions from inside a function, as top-level SQL, to which SQLITE_DIRECTONLY
// and trusted_schema do not apply. So this check is all that keeps an untrusted file from calling
// writefile().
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
