#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace ballpark {

struct Blob {
  std::string bytes;

  bool operator==(const Blob&) const = default;
};

// A SQL value, in SQLite's five types. PostgreSQL's booleans arrive as 0 and 1, its numerics as integers when
// they are whole, its sketches as blobs, and any other type as text.
class Value {
 public:
  using Content = std::variant<std::monostate, int64_t, double, std::string, Blob>;

  Value() = default;
  Value(int number) : content_(int64_t{number}) {}
  Value(int64_t number) : content_(number) {}
  Value(double number) : content_(number) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(Blob blob) : content_(std::move(blob)) {}

  // Not inline: a variant's copies and moves take long to compile, in every unit that holds one.
  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  const Content& content() const { return content_; }
  bool is_null() const { return std::holds_alternative<std::monostate>(content_); }

  // These throw when the value has another type; real() takes an integer too.
  int64_t integer() const;
  double real() const;
  const std::string& text() const;
  const std::string& blob() const;

  // Any value but NULL as text that PostgreSQL reads back; a blob is \x0123...
  std::string spelling() const;

  bool operator==(const Value&) const = default;

 private:
  Content content_;
};

using Row = std::vector<Value>;
using RowView = std::span<const Value>;

std::vector<RowView> views_of(std::span<const Row> rows);
// Each value as a row of its own.
std::vector<RowView> column_of(const Row& values);

// Unlike a list in braces, it copies no value that it can move.
template <class... Values>
Row row_of(Values&&... values) {
  Row row;
  row.reserve(sizeof...(values));
  (row.emplace_back(std::forward<Values>(values)), ...);
  return row;
}

}  // namespace ballpark
