#include "input/record_signs.hpp"

#include <algorithm>

#include "input/ascii.hpp"
#include "input/file_name.hpp"

namespace ballpark {
namespace {

bool has_extension(std::string_view path, std::string_view extensions) {
  return ascii::is_among(extension_of(without_compression_suffix(path)), extensions);
}

// Short names, none of which starts as the words after a comma do, or as a number.
bool is_row_of_names(std::string_view line, char separator) {
  constexpr size_t longest_name = 40;
  for (size_t start = 0; start < line.size();) {
    const std::string_view name = line.substr(start, line.find(separator, start) - start);
    if (name.size() > longest_name || name.starts_with(' ') || (!name.empty() && ascii::is_digit(name[0]))) {
      return false;
    }
    start += name.size() + 1;
  }
  return ascii::trimmed(line, " \r,;\t|").find(separator) != std::string_view::npos;
}

// The rows that start the text have equally many cells.
bool is_even(std::string_view head, char separator) {
  constexpr int fewest_rows = 3;
  constexpr int most_rows = 8;
  int rows = 0;
  int separators = 0;
  int in_header = 0;
  bool is_quoted = false;
  for (const char byte : head) {
    is_quoted = is_quoted != (byte == '"');
    if (is_quoted) continue;
    separators += byte == separator ? 1 : 0;
    if (byte != '\n') continue;
    if (rows == 0) in_header = separators;
    if (separators != ++rows * in_header) return false;
    if (rows == most_rows) break;
  }
  // One long cell may fill all that can be seen.
  return in_header > 0 && (rows >= fewest_rows || (is_quoted && head.size() > 4096));
}

bool opens_with(std::string_view head, char first, char second) {
  if (head.starts_with("\xef\xbb\xbf")) head.remove_prefix(3);
  head = ascii::trimmed(head);
  return head.starts_with(first) && ascii::trimmed(head.substr(1)).starts_with(second);
}

}  // namespace

bool is_json_array(std::string_view head) { return opens_with(head, '[', '{'); }

bool is_json(std::string_view path, std::string_view head) {
  return opens_with(head, '{', '"') || is_json_array(head) || has_extension(path, "jsonl ndjson");
}

bool looks_like_records(std::string_view path, std::string_view head) {
  if (has_extension(path, "csv tsv") || is_json(path, head)) return true;
  const std::string_view first_line = head.substr(0, head.find('\n'));
  return std::ranges::any_of(usual_separators, [&](char separator) {
    return is_row_of_names(first_line, separator) && is_even(head, separator);
  });
}

}  // namespace ballpark
