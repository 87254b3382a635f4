#include "database/postgres/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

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

std::string copy_lines(const TokenBatch& batch, int64_t book_id) {
  constexpr size_t max_digits = 20;
  const std::string prefix = fmt::format("{}\t", book_id);
  std::string lines(batch.byte_count() + batch.size() * (prefix.size() + max_digits + 2), '\0');
  char* out = lines.data();
  for (size_t index = 0; index < batch.size(); ++index) {
    for (const char digit : prefix) *out++ = digit;
    out = std::to_chars(out, out + max_digits, batch.position(index)).ptr;
    *out++ = '\t';
    out = std::ranges::copy(batch.token(index), out).out;
    *out++ = '\n';
  }
  lines.resize(static_cast<size_t>(out - lines.data()));
  return lines;
}

}  // namespace ballpark
