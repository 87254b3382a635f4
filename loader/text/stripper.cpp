#include "text/stripper.hpp"

#include <array>

#include "input/utf8.hpp"
#include "text/header.hpp"
#include "text/lines.hpp"

namespace ballpark {
namespace {

using Kind = Marker::Kind;

// In a file with no header, only this much may hold "Title:" and its like.
constexpr size_t opening_size = 2048;

bool reads_like_a_licence(std::string_view text) {
  while (text.size() > Stripper::max_licence_gap) {
    const size_t end = last_licence_word_end(text.substr(0, Stripper::max_licence_gap));
    if (end == 0) return false;
    text.remove_prefix(end);
  }
  return true;
}

bool is_followed_by_a_book(std::string_view head, const Marker& marker) {
  const auto next = find_marker(head, marker.end);
  const size_t end = next && next->kind == Kind::end ? next->begin : head.size();
  return has_a_word(head.substr(marker.end, end - marker.end));
}

// The small print closes an old header, unless a start marker follows it. In other books it closes the
// footer.
std::optional<Marker> header_end(std::string_view head) {
  std::optional<Marker> found;
  for (auto marker = find_marker(head); marker && marker->kind != Kind::end;
       marker = find_marker(head, marker->end)) {
    const bool is_small_print =
        marker->kind == Kind::small_print_end || marker->kind == Kind::small_print_deferred;
    if (marker->kind != Kind::start && (!is_small_print || found)) continue;
    if (!reads_like_a_licence(head.substr(0, marker->begin)) || !is_followed_by_a_book(head, *marker)) break;
    found = marker;
    if (marker->kind == Kind::start) break;
  }
  return found;
}

// With no header and no stars, "End of Project Gutenberg ..." may be anyone's sentence. A footer names a
// book, and only a licence follows it, if anything does.
bool is_only_a_mention(std::string_view text, const Marker& marker) {
  const std::string line =
      ascii::lowered(ascii::trimmed(text.substr(marker.begin, marker.end - marker.begin)));
  if (marker.kind != Kind::end || line.starts_with('*')) return false;
  std::string_view rest = text.substr(marker.end, Marker::max_size / 2);
  if (find_marker(rest)) return false;
  const auto holds = [&](std::string_view words) { return line.find(words) != std::string::npos; };
  const bool names_a_book =
      std::ranges::any_of(std::array{"'s ", "\u2019s ", "etext", "e-text", "ebook", "e-book"}, holds);
  if (!names_a_book) return !ascii::trimmed(line, ". ").ends_with("gutenberg") || has_a_word(rest);
  if (last_licence_word_end(rest) > 0) return false;
  constexpr size_t wrapped_line_size = 55;
  if (line.size() >= wrapped_line_size) take_line(rest);
  return has_a_word(rest);
}

}  // namespace

Stripper::Stripper(Source& text, bool keep_everything) : text_(text), keep_everything_(keep_everything) {
  const std::string_view head = text_.peek(max_header_size);
  const std::optional<Marker> marker = header_end(head);
  const size_t size = marker ? marker->end : 0;
  const std::string_view opening = utf8::whole_characters(head.substr(0, size + opening_size));
  metadata_ = read_metadata(head.substr(0, size));
  // Some old books give their fields just after the header.
  if (metadata_.title.empty()) metadata_ = read_metadata(opening);
  is_gutenberg_ = opens_like_a_header(opening);
  if (marker || is_gutenberg_) metadata_.release = read_release(opening);
  if (keep_everything || !marker) return;

  found_header_ = awaits_end_ = true;
  file_name_opens_footer_ = marker->kind == Kind::small_print_deferred;
  drop_through(head, *marker);
}

std::string_view Stripper::next() {
  if (keep_everything_) return text_.next();
  while (true) {
    const bool is_tail = text_.peek(2 * Marker::max_size).size() < 2 * Marker::max_size;
    const std::string_view text = text_.peek_piece();
    // A marker that begins before this point lies wholly within the text.
    const size_t settled = is_tail ? text.size() : text.size() - Marker::max_size;
    const auto marker = first_marker(text);
    if (!marker || marker->begin >= settled) return take(text, settled);
    if (marker->begin > 0) return take(text, marker->begin);
    drop_through(text, *marker);
    skip_marked(*marker);
  }
}

std::optional<Marker> Stripper::first_marker(std::string_view text) const {
  auto marker = find_marker(text, at_line_start_ ? 0 : 1);
  while (marker && ((marker->kind == Kind::file_name && !file_name_opens_footer_) ||
                    (!is_gutenberg_ && !found_header_ && is_only_a_mention(text, *marker)))) {
    marker = find_marker(text, marker->end);
  }
  return marker;
}

void Stripper::skip_marked(const Marker& marker) {
  is_gutenberg_ = is_gutenberg_ || marker.kind != Kind::notice;
  if (marker.kind == Kind::small_print_start) skip_licence(Kind::small_print_end);
  if (marker.kind == Kind::end || marker.kind == Kind::file_name) {
    awaits_end_ = file_name_opens_footer_ = false;
    // Books may have been joined into one file.
    skip_licence(Kind::start);
  }
}

void Stripper::skip_licence(Kind last_marker) {
  while (true) {
    const std::string_view text = text_.peek(max_licence_gap + Marker::max_size);
    if (const auto marker = first_marker(text); marker && marker->begin < max_licence_gap) {
      drop_through(text, *marker);
      if (marker->kind == Kind::end) awaits_end_ = false;
      if (marker->kind == Kind::start) awaits_end_ = true;
      if (marker->kind == last_marker || marker->kind == Kind::start) return;
    } else if (text.size() <= max_licence_gap) {
      stray_.see(take(text, text.size()));
      stray_.reach_end_of_file();
      return;
    } else if (const size_t word_end = last_licence_word_end(text.substr(0, max_licence_gap)); word_end > 0) {
      std::string_view rest = text.substr(word_end);
      take_line(rest);
      stray_.see(take(text, rest.empty() ? word_end : text.size() - rest.size()));
    } else {
      kept_text_after_end_ = true;
      return;
    }
  }
}

void Stripper::drop_through(std::string_view text, const Marker& marker) {
  take(text, marker.end);
  stray_.see(text.substr(0, marker.begin));
  stray_.see_marker(text.substr(marker.begin, marker.end - marker.begin));
}

std::string_view Stripper::take(std::string_view text, size_t size) {
  text_.consume(size);
  if (size > 0) at_line_start_ = is_line_break(text[size - 1]);
  return text.substr(0, size);
}

Warnings Stripper::warnings() const {
  Warnings all = stray_.warnings();
  if (is_gutenberg_ && !keep_everything_ && !found_header_) {
    all.emplace_back(
        "no Project Gutenberg start marker opens the book, so the text is kept from its first line");
  }
  if (awaits_end_) {
    all.emplace_back("no Project Gutenberg end marker closes the book, so the text is kept to its last line");
  }
  if (kept_text_after_end_) {
    all.emplace_back("text that is not a licence follows a Project Gutenberg footer, and is kept");
  }
  return all;
}

}  // namespace ballpark
