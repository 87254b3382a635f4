#include "database/postgres/values.hpp"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <optional>

#include "ballpark/hex.hpp"
#include "input/number.hpp"

namespace ballpark {
namespace {

enum TypeOid : int64_t {
  boolean = 16,
  int8 = 20,
  int2 = 21,
  int4 = 23,
  oid = 26,
  float4 = 700,
  float8 = 701,
  numeric = 1700
};

// From \x0123...
Blob from_hex(std::string_view text) {
  Blob blob;
  for (size_t at = 2; at < text.size(); at += 2) {
    blob.bytes += static_cast<char>(parse_number<uint8_t>(text.substr(at, 2), 16).value());
  }
  return blob;
}

// For a field of COPY, which a tab would end, or for an element of an array, which a quote would.
void append_escaped(std::string_view text, char end, std::string& out) {
  size_t copied = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    const bool is_line_break = end == '\t' && (byte == '\n' || byte == '\r');
    if (byte != '\\' && byte != end && !is_line_break) continue;
    out.append(text, copied, at - copied) += '\\';
    out += !is_line_break ? byte : byte == '\n' ? 'n' : 'r';
    copied = at + 1;
  }
  out.append(text, copied);
}

// Sketches are most of what a small book sends, so their digits are written in place.
void append_blob(std::string_view bytes, std::string& out) {
  const size_t start = out.append("\\\\x").size();
  out.resize(start + 2 * bytes.size());
  char* digits = out.data() + start;
  for (const char byte : bytes) {
    std::memcpy(digits, hex_digits(static_cast<uint8_t>(byte)).data(), 2);
    digits += 2;
  }
}

}  // namespace

Value from_postgres_text(std::string_view text, int64_t type_oid) {
  switch (type_oid) {
    case boolean:
      return static_cast<int>(text == "t");
    case bytea_oid:
      return from_hex(text);
    case int2:
    case int4:
    case int8:
    case oid:
    case numeric:
      if (const std::optional<int64_t> whole = parse_number<int64_t>(text)) return *whole;
      [[fallthrough]];
    case float4:
    case float8:
      if (const std::optional<double> real = parse_number<double>(text)) return *real;
      [[fallthrough]];
    default:
      return std::string(text);
  }
}

void append_copy_lines(const TokenBatch& batch, int64_t book_id, std::string& lines) {
  constexpr size_t max_digits = 20;
  const std::string prefix = std::to_string(book_id) + '\t';
  const size_t start = lines.size();
  lines.resize(start + batch.byte_count() + batch.size() * (prefix.size() + max_digits + 2));
  char* out = lines.data() + start;
  for (size_t index = 0; index < batch.size(); ++index) {
    for (const char digit : prefix) *out++ = digit;
    out = std::to_chars(out, out + max_digits, batch.position(index)).ptr;
    *out++ = '\t';
    out = std::ranges::copy(batch.token(index), out).out;
    *out++ = '\n';
  }
  lines.resize(static_cast<size_t>(out - lines.data()));
}

void append_copy_line(RowView row, std::string& lines) {
  for (const Value& value : row) {
    if (value.is_null()) {
      lines += "\\N";
    } else if (std::holds_alternative<std::string>(value.content())) {
      append_escaped(value.text(), '\t', lines);
    } else if (std::holds_alternative<Blob>(value.content())) {
      append_blob(value.blob(), lines);
    } else {
      lines += value.spelling();
    }
    lines += &value == &row.back() ? '\n' : '\t';
  }
}

std::string array_of(std::span<const RowView> rows, size_t column) {
  std::string array = "{";
  for (const RowView row : rows) {
    const Value& value = row[column];
    if (array.size() > 1) array += ',';
    if (value.is_null()) {
      array += "NULL";
    } else if (std::holds_alternative<int64_t>(value.content())) {
      array += value.spelling();
    } else {
      append_escaped(value.text(), '"', array += '"');
      array += '"';
    }
  }
  return array += '}';
}

}  // namespace ballpark
