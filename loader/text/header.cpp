#include "text/header.hpp"

#include <optional>
#include <utility>

#include "input/ascii.hpp"
#include "text/icu.hpp"
#include "text/lines.hpp"

namespace ballpark {
namespace {

constexpr size_t max_field_size = Metadata::max_field_size;
// An indented line continues a field that reached the margin. Under a shorter one it is a subtitle or a
// co-author.
constexpr size_t wrapped_line_size = 55;

// The oldest books have no fields, only a line like "The Project Gutenberg Etext of Emma, by Jane Austen".
Metadata read_title_line(std::string_view raw_line) {
  const std::string line = tidied(raw_line);
  const std::string lower = ascii::lowered(line);
  const size_t brand = lower.find("project gutenberg");
  const size_t kind = std::min(lower.find(" etext ", brand), lower.find(" ebook ", brand));
  if (kind == std::string::npos || line.size() > max_field_size) return {};

  size_t title = kind + std::string_view(" etext ").size();
  if (lower.compare(title, 3, "of ") == 0) title += 3;
  const auto part = [&](size_t begin, size_t end) {
    return std::string(ascii::trimmed(std::string_view(line).substr(begin, end - begin), " *.,\""));
  };
  const size_t by = lower.rfind(" by ");
  const size_t closing_quote = line[title] == '"' ? line.find('"', title + 1) : std::string::npos;
  const bool has_author = by != std::string::npos && by >= title;
  return {part(title, std::min(closing_quote, has_author ? by : line.size())),
          has_author ? part(by + 4, line.size()) : "", ""};
}

// What follows "[The] Project Gutenberg" at the start of a line, in lower case.
std::optional<std::string> after_brand(std::string_view line) {
  const std::string lower = ascii::lowered(ascii::trimmed(line, " \t*"));
  for (const std::string_view brand : {"the project gutenberg", "project gutenberg"}) {
    if (lower.starts_with(brand)) return lower.substr(brand.size());
  }
  return std::nullopt;
}

bool is_title_line(std::string_view line) {
  const std::string rest = after_brand(line).value_or("");
  return rest.starts_with(" etext of ") || rest.starts_with(" ebook of ") || rest.starts_with("'s etext of ");
}

// Others give the title, and perhaps "by" and the author, just above "December, 1997  [Etext #1129]".
Metadata read_above_the_number(std::string_view header) {
  if (header.find("[Etext") == std::string_view::npos) return {};
  Metadata above;
  while (!header.empty()) {
    const std::string line = tidied(take_line(header));
    if (line.find("[Etext #") != std::string::npos) {
      return line.find(':') == std::string::npos ? above : Metadata();
    }
    if (ascii::lowered(line).starts_with("by ")) {
      above.author = line.substr(3);
    } else if (has_a_word(line) && line.size() <= max_field_size) {
      above = {line, "", ""};
    }
  }
  return {};
}

// Far quicker than reading each line, and nearly always false of a file with no header.
bool may_have_field(std::string_view header, std::string_view name) {
  for (size_t colon = header.find(':', name.size()); colon != std::string_view::npos;
       colon = header.find(':', colon + 1)) {
    if (std::ranges::equal(header.substr(colon - name.size(), name.size()), name, {}, ascii::to_lower)) {
      return true;
    }
  }
  return false;
}

Metadata read_old_title(std::string_view header) {
  if (ascii::lowered(header).find("gutenberg") == std::string::npos) return read_above_the_number(header);
  std::string_view rest = ascii::trimmed(header);
  Metadata found = read_title_line(take_line(rest));
  while (found.title.empty() && !rest.empty()) {
    if (const std::string_view line = take_line(rest); is_title_line(line)) found = read_title_line(line);
  }
  return found.title.empty() ? read_above_the_number(header) : found;
}

}  // namespace

Metadata combined(const Metadata& of_document, const Metadata& of_header) {
  Metadata all = of_document;
  // "The Project Gutenberg eBook of Emma, by Jane Austen" is the title of the page, and not of the book.
  if (after_brand(all.title) && !of_header.title.empty()) all.title.clear();
  for (const auto field : metadata_fields) {
    if ((all.*field).empty()) all.*field = of_header.*field;
  }
  all.release = of_header.release;
  return all;
}

bool opens_like_a_header(std::string_view text) {
  text = ascii::trimmed(text);
  const std::string rest = after_brand(take_line(text)).value_or("");
  const std::string_view next_word =
      ascii::trimmed(std::string_view(rest).substr(0, rest.find_first_of(" ,", 1)));
  return ascii::is_among(next_word, "'s etext ebook e-text e-book");
}

std::string header_field(std::string_view header, std::string_view name) {
  if (!may_have_field(header, name)) return {};
  while (!header.empty()) {
    std::string_view line = take_line(header);
    const std::string_view field = ascii::trimmed(line);
    if (field.size() <= name.size() || field.size() > max_field_size || field[name.size()] != ':' ||
        ascii::lowered(field.substr(0, name.size())) != name) {
      continue;
    }
    std::string value(field.substr(name.size() + 1));
    while (line.size() >= wrapped_line_size && (header.starts_with(' ') || header.starts_with('\t'))) {
      line = take_line(header);
      if (value.size() + line.size() > max_field_size || line.find(": ") != std::string_view::npos) break;
      value += line;
    }
    return tidied(value);
  }
  return {};
}

Metadata read_metadata(std::string_view header) {
  Metadata found{header_field(header, "title"), header_field(header, "author"),
                 header_field(header, "language")};
  if (found.author.empty()) found.author = header_field(header, "authors");
  if (found.title.empty()) {
    Metadata old = read_old_title(header);
    found.title = std::move(old.title);
    if (found.author.empty()) found.author = std::move(old.author);
  }
  return {to_nfc(found.title), to_nfc(found.author), to_nfc(found.language)};
}

}  // namespace ballpark
