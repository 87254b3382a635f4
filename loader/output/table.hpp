#pragma once

#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace ballpark {

// Empty, a truth value, a number or text. A number that is not finite counts as empty.
class Cell {
 public:
  using Content = std::variant<std::monostate, bool, int64_t, double, std::string>;

  Cell() = default;
  Cell(bool truth) : content_(truth) {}
  template <std::integral Integer>
  Cell(Integer number) : content_(static_cast<int64_t>(number)) {}
  Cell(double number);
  Cell(std::string text) : content_(std::move(text)) {}
  Cell(std::string_view text) : content_(std::string(text)) {}
  Cell(const char* text) : content_(std::string(text)) {}
  template <class T>
  Cell(const std::optional<T>& maybe) : Cell(maybe ? Cell(*maybe) : Cell()) {}

  // Not inline: a variant's copies and moves take long to compile, in every unit that holds one.
  Cell(const Cell& other);
  Cell(Cell&& other) noexcept;
  Cell& operator=(const Cell& other);
  Cell& operator=(Cell&& other) noexcept;
  ~Cell();

  const Content& content() const { return content_; }

 private:
  Content content_;
};

// How a column's numbers are shown to a person. CSV and JSON hold the plain number, in full.
enum class Style {
  plain,    // 1,234 or 0.50
  percent,  // the fraction 0.005 as 0.50%
};

struct Column {
  std::string name;  // in snake_case
  Style style = Style::plain;
  int decimals = 2;
  std::string heading{};     // a shorter name, for aligned text only
  bool may_shorten = false;  // its text may be cut short to fit Table::width
};

inline Column percent(std::string name, std::string heading = "") {
  return {.name = std::move(name), .style = Style::percent, .heading = std::move(heading)};
}

struct Table {
  std::string name;   // in snake_case; tells the tables of one result apart in CSV and JSON
  std::string title;  // printed above the table, for a person; may be empty
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows = {};
  size_t width = std::numeric_limits<size_t>::max();  // of aligned text, in a terminal's columns
};

enum class Format { table, csv, json };

// A cell as a person reads it. Text comes back printable().
std::string display(const Cell& cell, const Column& column);

// In JSON, an array with an object for each row.
std::string render(const Table& table, Format format);

// In JSON, an object with each table under its name. In CSV, one header that joins the columns of all, after
// a first column `table`.
std::string render(const std::vector<Table>& tables, Format format);

}  // namespace ballpark
