#include "text/markers.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "input/ascii.hpp"
#include "input/search.hpp"
#include "text/lines.hpp"

namespace ballpark {
namespace {

using Kind = Marker::Kind;

// A marker shows itself within this many bytes of the start of its line.
constexpr size_t opening_size = 160;

// Every marker holds "oje" (Project, Projekt), "L P" (SMALL PRINT) or "<<T", and little else does. Searching
// for these spares the reading of each line.
size_t find_hint(std::string_view text, size_t from) {
  const size_t last = std::max(text.size(), from + 2) - 2;
  const size_t found = find_index(from, last, [bytes = text.data()](size_t at) {
    const auto is = [&](size_t offset, char wanted) { return bytes[at + offset] == wanted; };
    const auto is_letter = [&](size_t offset, char lower) {
      return static_cast<char>(bytes[at + offset] | ' ') == lower;
    };
    return any_true(all_true(is_letter(0, 'o'), is_letter(1, 'j'), is_letter(2, 'e')),
                    all_true(is(0, 'L'), is(1, ' '), is(2, 'P')),
                    all_true(is(0, '<'), is(1, '<'), is(2, 'T')));
  });
  return found == last ? std::string_view::npos : found;
}

// The words that open a line, without regard to case or punctuation.
class Phrase {
 public:
  explicit Phrase(std::string_view line) : rest_(line) {}

  // Moves past the next word if it is one of these.
  bool take(std::initializer_list<std::string_view> choices) {
    const auto begin = std::ranges::find_if(rest_, ascii::is_alphanumeric);
    const auto end = std::find_if_not(begin, rest_.end(), ascii::is_alphanumeric);
    if (std::ranges::find(choices, ascii::lowered({begin, end})) == choices.end()) return false;
    rest_ = {end, rest_.end()};
    return true;
  }

  bool take_small_print() {
    take({"the"});
    return take({"small"}) && take({"print"});
  }

  bool take_brand() {
    while (take({"of", "the", "this", "copyrighted", "dieses", "des", "de", "du", "ce"})) {
    }
    return take({"project", "projekt", "projet"}) && take({"gutenberg", "gutenbergs"});
  }

 private:
  std::string_view rest_;
};

std::optional<Kind> kind_of(std::string_view line) {
  line = ascii::trimmed(line, " \t\xef\xbb\xbf");
  if (line.starts_with("<<THIS ELECTRONIC VERSION")) return Kind::notice;
  const bool is_starred = line.starts_with('*');
  // A sentence may wrap just before "end of the Project Gutenberg ...", or quote it.
  if (line.empty() || !(is_starred || ascii::is_upper(line.front()))) return std::nullopt;

  Phrase phrase(line);
  phrase.take({"the"});
  const bool is_start = phrase.take({"start"});
  if (!is_start && !phrase.take({"end", "ende", "fin"})) return std::nullopt;
  if (is_starred && Phrase(phrase).take_small_print()) {
    return is_start ? Kind::small_print_start : Kind::small_print_end;
  }
  if (!phrase.take_brand()) return std::nullopt;
  if (!is_start) return Kind::end;
  return is_starred || line.starts_with("START") ? std::optional(Kind::start) : std::nullopt;
}

// `text` starts at the marker, and is no longer than a marker may be.
std::optional<size_t> size_of(Kind kind, std::string_view text) {
  if (kind == Kind::notice) {
    const size_t closing = text.find(">>");
    return closing == std::string_view::npos ? std::nullopt : std::optional(closing + 2);
  }
  std::string_view rest = text;
  const std::string_view first_line = ascii::trimmed(take_line(rest));
  if (first_line.size() > Marker::max_size / 2) return std::nullopt;
  const size_t first_line_size = text.size() - rest.size();
  if (!first_line.starts_with('*') || first_line.ends_with('*')) return first_line_size;

  // A long title wraps, and the closing stars come a line or two later.
  for (int extra_lines = 0; extra_lines < 3; ++extra_lines) {
    const std::string_view line = ascii::trimmed(take_line(rest));
    if (line.empty() || kind_of(line)) break;
    if (line.ends_with("**")) return text.size() - rest.size();
  }
  return first_line_size;
}

}  // namespace

std::optional<Marker> find_marker(std::string_view text, size_t from) {
  for (size_t hint = find_hint(text, from); hint != std::string_view::npos; hint = find_hint(text, from)) {
    size_t begin = hint;
    while (begin > from && hint - begin < opening_size && !is_line_break(text[begin - 1])) --begin;
    from = hint + 1;
    if (begin > 0 && !is_line_break(text[begin - 1])) continue;

    std::string_view opening = text.substr(begin, 2 * opening_size);
    if (const auto kind = kind_of(take_line(opening))) {
      if (const auto size = size_of(*kind, text.substr(begin, Marker::max_size))) {
        return Marker{*kind, begin, begin + *size};
      }
    }
  }
  return std::nullopt;
}

size_t last_licence_word_end(std::string_view text) {
  const std::string lower = ascii::lowered(text);
  size_t end = 0;
  for (const std::string_view word : {"gutenberg", " etext", " ebook", "small print!"}) {
    const size_t at = lower.rfind(word);
    if (at != std::string::npos) end = std::max(end, at + word.size());
  }
  return end;
}

}  // namespace ballpark
