#include "output/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "output/aligned_table.hpp"
#include "output/joined.hpp"
#include "output/printable.hpp"

namespace ballpark {
namespace {

using Json = nlohmann::ordered_json;

template <class... Functions>
struct Overloaded : Functions... {
  using Functions::operator()...;
};
template <class... Functions>
Overloaded(Functions...) -> Overloaded<Functions...>;

std::string with_thousands(std::string number) {
  const size_t first_digit = number.starts_with('-') ? 1 : 0;
  for (size_t end = std::min(number.find('.'), number.size()); end > first_digit + 3; end -= 3) {
    number.insert(end - 3, 1, ',');
  }
  return number;
}

std::string display_number(double number, const Column& column) {
  const bool percent = column.style == Style::percent;
  std::string digits = fmt::format("{:.{}f}", percent ? number * 100 : number, column.decimals);
  if (digits.starts_with('-') && digits.find_first_of("123456789") == std::string::npos) digits.erase(0, 1);
  return with_thousands(digits) + (percent ? "%" : "");
}

std::string csv_text(std::string_view original) {
  std::string text = printable(original);
  // A spreadsheet would run these as formulas, even when quoted.
  const size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos && text.find_first_of("=+-@") == first) text.insert(0, 1, '\'');
  // Semicolons too: they split fields in many locales.
  if (!text.empty() && text.find_first_of(",;\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char character : text) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

std::string csv_line(const std::vector<Cell>& cells) {
  const Overloaded field{[](std::monostate) { return std::string(); },
                         [](const std::string& text) { return csv_text(text); },
                         [](auto scalar) { return fmt::format("{}", scalar); }};
  std::vector<std::string> fields;
  fields.reserve(cells.size());
  for (const Cell& cell : cells) fields.push_back(std::visit(field, cell.content()));
  return joined(fields, ",") + '\n';
}

std::string as_csv(const Table& table) {
  std::vector<Cell> header;
  header.reserve(table.columns.size());
  for (const Column& column : table.columns) header.emplace_back(column.name);
  std::string text = csv_line(header);
  for (const std::vector<Cell>& row : table.rows) text += csv_line(row);
  return text;
}

Table stacked(const std::vector<Table>& tables) {
  Table all{"", "", {{"table"}}};
  for (const Table& table : tables) {
    std::vector<size_t> places;
    for (const Column& column : table.columns) {
      const auto same_name = [&](const Column& other) { return other.name == column.name; };
      places.push_back(
          static_cast<size_t>(std::ranges::find_if(all.columns, same_name) - all.columns.begin()));
      if (places.back() == all.columns.size()) all.columns.push_back(column);
    }
    for (const std::vector<Cell>& row : table.rows) {
      std::vector<Cell>& placed = all.rows.emplace_back(all.columns.size());
      placed.front() = table.name;
      for (size_t index = 0; index < places.size(); ++index) placed[places[index]] = row.at(index);
    }
  }
  for (std::vector<Cell>& row : all.rows) row.resize(all.columns.size());
  return all;
}

Json as_json(const Table& table) {
  const Overloaded value{[](std::monostate) { return Json(); },
                         [](const std::string& text) { return Json(as_utf8(text)); },
                         [](auto scalar) { return Json(scalar); }};
  Json rows = Json::array();
  for (const std::vector<Cell>& row : table.rows) {
    Json& object = rows.emplace_back(Json::object());
    for (size_t index = 0; index < table.columns.size(); ++index) {
      object[as_utf8(table.columns[index].name)] = std::visit(value, row.at(index).content());
    }
  }
  return rows;
}

// JSON lets some control characters through; printable's \uNNNN is JSON's own escape for them.
std::string dumped(const Json& json) { return printable_lines(json.dump(2)) + '\n'; }

}  // namespace

Cell::Cell(double number) {
  if (std::isfinite(number)) content_ = number;
}

Cell::Cell(const Cell& other) = default;
Cell::Cell(Cell&& other) noexcept = default;
Cell& Cell::operator=(const Cell& other) = default;
Cell& Cell::operator=(Cell&& other) noexcept = default;
Cell::~Cell() = default;

std::string display(const Cell& cell, const Column& column) {
  const auto integer = [&](int64_t number) {
    return column.style == Style::percent ? display_number(static_cast<double>(number), column)
                                          : with_thousands(std::to_string(number));
  };
  return std::visit(Overloaded{[](std::monostate) { return std::string(); },
                               [](bool truth) { return std::string(truth ? "yes" : "no"); }, integer,
                               [&](double number) { return display_number(number, column); },
                               [](const std::string& text) { return printable(text); }},
                    cell.content());
}

std::string render(const Table& table, Format format) {
  if (format == Format::csv) return as_csv(table);
  if (format == Format::json) return dumped(as_json(table));
  return as_aligned_text(table);
}

std::string render(const std::vector<Table>& tables, Format format) {
  if (format == Format::csv) return as_csv(stacked(tables));
  if (format == Format::json) {
    Json object = Json::object();
    for (const Table& table : tables) object[table.name] = as_json(table);
    return dumped(object);
  }
  std::string text;
  for (const Table& table : tables) text.append(text.empty() ? "" : "\n").append(as_aligned_text(table));
  return text;
}

}  // namespace ballpark
