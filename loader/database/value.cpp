#include "database/value.hpp"

#include <fmt/core.h>

#include <array>

#include "ballpark/hex.hpp"
#include "database/database.hpp"

namespace ballpark {
namespace {

const char* type_name(const Value::Content& content) {
  constexpr std::array names{"NULL", "an integer", "a real number", "text", "a blob"};
  return names.at(content.index());
}

template <class T>
const T& expect(const Value::Content& content) {
  if (const T* const value = std::get_if<T>(&content)) return *value;
  throw DatabaseError(fmt::format("the database gave {} in place of {}", type_name(content), type_name(T{})));
}

}  // namespace

Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

int64_t Value::integer() const { return expect<int64_t>(content_); }

double Value::real() const {
  return std::holds_alternative<int64_t>(content_) ? static_cast<double>(integer())
                                                   : expect<double>(content_);
}

const std::string& Value::text() const { return expect<std::string>(content_); }

const std::string& Value::blob() const { return expect<Blob>(content_).bytes; }

std::string Value::spelling() const {
  if (std::holds_alternative<int64_t>(content_)) return std::to_string(integer());
  if (std::holds_alternative<double>(content_)) return fmt::format("{}", real());
  if (!std::holds_alternative<Blob>(content_)) return text();
  std::string hex = "\\x";
  append_hex(hex, blob());
  return hex;
}

std::vector<RowView> views_of(std::span<const Row> rows) { return {rows.begin(), rows.end()}; }

std::vector<RowView> column_of(const Row& values) {
  std::vector<RowView> rows;
  rows.reserve(values.size());
  for (const Value& value : values) rows.emplace_back(&value, 1);
  return rows;
}

}  // namespace ballpark
