#include "text/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/sniff.hpp"
#include "input/utf8.hpp"

namespace ballpark {
namespace {

Source& decoded_if_known(Lookahead& bytes, const std::string& encoding, std::optional<Decoder>& decoder) {
  if (encoding.empty() && !unicode_signature(bytes.peek(sniff_size))) return bytes;
  return decoder.emplace(bytes, encoding);
}

bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }

}  // namespace

LineFile::LineFile(Source& bytes, const std::string& encoding)
    : bytes_(bytes), text_(decoded_if_known(bytes_, encoding, decoder_)) {
  const std::string_view head = text_.peek(Source::usual_piece_size);
  if (head.find('\n') == std::string_view::npos && head.find('\r') != std::string_view::npos) {
    line_end_ = '\r';
  }
}

std::span<const std::string_view> LineReader::next() {
  values_.clear();
  std::string_view lines = whole_lines();
  oddities_.is_utf8 = oddities_.is_utf8 && utf8::is_valid(lines);
  if (!options_.delimiter.empty() && !oddities_.has_quotes) oddities_.has_quotes = has_quoted_field(lines);
  while (!lines.empty()) {
    std::string_view line = lines.substr(0, lines.find(line_end_));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
    while (line.ends_with('\r')) line.remove_suffix(1);
    if (options_.field > 0) {
      line = options_.delimiter.empty() ? blank_separated_field(line) : delimited_field(line);
    }
    values_.push_back(line);
  }
  return values_;
}

// Any field matters, since a line break inside it makes a line of what follows.
bool LineReader::has_quoted_field(std::string_view lines) const {
  for (size_t at = lines.find('"'); at != std::string_view::npos; at = lines.find('"', at + 1)) {
    if (at == 0 || lines[at - 1] == line_end_ || lines.substr(0, at).ends_with(options_.delimiter))
      return true;
  }
  return false;
}

std::string_view LineReader::whole_lines() {
  joined_.clear();
  for (std::string_view piece; !(piece = text_.peek_piece()).empty();) {
    const size_t end = joined_.empty() ? piece.rfind(line_end_) : piece.find(line_end_);
    const bool is_ended = end != std::string_view::npos;
    if (is_ended) piece = piece.substr(0, end + 1);
    text_.consume(piece.size());
    if (is_ended && joined_.empty()) return piece;
    joined_ += piece;
    if (joined_.size() > max_line_size) {
      throw InputError(fmt::format("a line is longer than the limit of {} MiB", max_line_size >> 20U));
    }
    if (is_ended) break;
  }
  return joined_;
}

std::string_view LineReader::blank_separated_field(std::string_view line) {
  auto begin = line.begin();
  auto end = begin;
  for (size_t field = 0; field < options_.field; ++field) {
    begin = std::find_if_not(end, line.end(), is_blank);
    if (begin == line.end()) {
      ++oddities_.short_lines;
      return "";
    }
    end = std::find_if(begin, line.end(), is_blank);
  }
  return {begin, end};
}

std::string_view LineReader::delimited_field(std::string_view line) {
  for (size_t field = 1;; ++field) {
    const size_t end = line.find(options_.delimiter);
    // cut passes a line with no delimiter whole.
    if (end == std::string_view::npos && (field == 1 || field < options_.field)) {
      ++oddities_.short_lines;
      return field == 1 ? line : "";
    }
    if (field == options_.field) return line.substr(0, end);
    line.remove_prefix(end + options_.delimiter.size());
  }
}

void LineOddities::add(const LineOddities& other) {
  short_lines += other.short_lines;
  has_quotes = has_quotes || other.has_quotes;
  is_utf8 = is_utf8 && other.is_utf8;
}

Warnings LineOddities::warnings(const LineOptions& options) const {
  Warnings all;
  if (!is_utf8) {
    all.emplace_back("it is not UTF-8, so its values are counted as bytes; --encoding decodes them");
  }
  if (short_lines > 0) {
    all.emplace_back(
        options.delimiter.empty()
            ? fmt::format("lines with no field {} count as the empty value, as in awk", options.field)
            : "lines with too few delimiters count as the empty value, or whole if they have none, as in cut",
        fmt::format(" ({} in all)", short_lines));
  }
  if (has_quotes) {
    all.emplace_back(
        "it has quoted fields, but as in cut a quote is text and hides no delimiter or line end; "
        "--column NAME reads CSV");
  }
  return all;
}

}  // namespace ballpark
