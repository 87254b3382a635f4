#pragma once

#include <functional>

#include "rollup/database/table.hpp"

// Finding the columns in an expression, and how its value compares.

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

}  // namespace ballpark::sqlite
