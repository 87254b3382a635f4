#include "input/sniff.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <iterator>
#include <string>

#include "input/ascii.hpp"
#include "input/clue.hpp"

namespace ballpark {
namespace {

using namespace std::string_view_literals;

constexpr std::array signatures{
    Clue{"%PDF-", kinds::pdf},         Clue{"%!PS", "a PostScript document"},
    Clue{"\x89PNG", kinds::image},     Clue{"\xff\xd8\xff", kinds::image},
    Clue{"GIF87a", kinds::image},      Clue{"GIF89a", kinds::image},
    Clue{"{\\rtf", kinds::office},     Clue{ole_signature, kinds::office},
    Clue{"\177ELF", "a program"},      Clue{"SQLite format 3\0"sv, kinds::database},
    Clue{"Rar!\x1a", "a RAR archive"},
};

constexpr std::array first_zip_members{
    Clue{"mimetypeapplication/epub", kinds::epub}, Clue{"mimetypeapplication/vnd.oasis", kinds::office},
    Clue{"[Content_Types].xml", kinds::office}, Clue{"_rels/.rels", kinds::office}};

std::optional<std::string_view> kind_by_prefix(std::string_view bytes, const auto& clues) {
  for (const Clue& clue : clues) {
    if (bytes.starts_with(clue.text)) return clue.kind;
  }
  return std::nullopt;
}

bool has_at(std::string_view head, size_t offset, std::string_view bytes) {
  return head.size() >= offset && head.substr(offset).starts_with(bytes);
}

// Backspace, escape and the DOS end-of-file mark all occur in old texts.
bool is_foreign_to_text(unsigned code) {
  return code < '\b' || (code > '\r' && code < ' ' && code != 0x1a && code != 0x1b);
}

// In UTF-16 a space or a line end has a zero byte on one side, and Latin text has one in every character.
bool looks_like_utf16(std::string_view head, size_t high_byte) {
  if (head.find('\0') == std::string_view::npos) return false;
  const auto is_break = [](unsigned code) { return code == ' ' || code == '\n' || code == '\r'; };
  size_t latin = 0;
  size_t breaks = 0;
  size_t break_bytes = 0;
  size_t controls = 0;
  const size_t units = head.size() / 2;
  for (size_t unit = 0; unit < units; ++unit) {
    const unsigned high = static_cast<uint8_t>(head[2 * unit + high_byte]);
    const unsigned low = static_cast<uint8_t>(head[2 * unit + 1 - high_byte]);
    latin += high == 0 ? 1 : 0;
    breaks += is_break(high << 8U | low) ? 1 : 0;
    break_bytes += is_break(low) || is_break(high) ? 1 : 0;
    controls += is_foreign_to_text(high << 8U | low) ? 1 : 0;
  }
  if (head.size() % 2 != 0 || units < 2 || controls > units / 256) return false;
  return 10 * latin >= 9 * units || (breaks > 0 && 3 * breaks > break_bytes);
}

// In lower case, and with UTF-16 narrowed well enough to show its tags. Empty unless it starts with one.
std::string opening_of(std::string_view head) {
  const auto signature = unicode_signature(head);
  head.remove_prefix(signature ? signature->mark_size : 0);
  const size_t start = head.find_first_not_of(" \t\r\n\f\v\0"sv);
  if (start == std::string_view::npos || head[start] != '<') return "";
  std::string narrow;
  std::ranges::remove_copy(head.substr(start), std::back_inserter(narrow), '\0');
  return ascii::lowered(ascii::trimmed(narrow));
}

// Old transfers padded a text with zeros, and a stray control character does not make it binary.
bool looks_binary(std::string_view head) {
  const std::string_view unpadded = head.substr(0, head.find_last_not_of('\0') + 1);
  const auto controls = static_cast<size_t>(std::ranges::count_if(
      unpadded, [](char byte) { return is_foreign_to_text(static_cast<uint8_t>(byte)); }));
  return unpadded.empty() || (controls > 1 && controls > unpadded.size() / 32);
}

}  // namespace

Packing packing_of(std::string_view head) {
  if (head.starts_with("\x1f\x8b\x08")) return Packing::gzip;
  const bool is_bzip2 = head.starts_with("BZh") && (has_at(head, 4, "1AY&SY") || has_at(head, 4, "\x17rE8P"));
  // pzstd opens with a frame that is meant to be skipped.
  const bool is_zstd =
      head.starts_with("\x28\xb5\x2f\xfd") || (has_at(head, 1, "\x2a\x4d\x18") && (head[0] & 0xf0) == 0x50);
  if (is_bzip2 || is_zstd || head.starts_with("\3757zXZ")) {
    return Packing::other_compression;
  }
  const bool is_tar = has_at(head, 257, "ustar\0"sv) || has_at(head, 257, "ustar  \0"sv);
  if (is_tar || head.starts_with("PK\3\4") || head.starts_with("PK\5\6") ||
      head.starts_with(seven_zip_signature)) {
    return Packing::archive;
  }
  return Packing::none;
}

std::optional<UnicodeSignature> unicode_signature(std::string_view head) {
  for (const auto& [mark, encoding] :
       {Clue{"\xef\xbb\xbf", "utf-8"}, Clue{"\xff\xfe\0\0"sv, "utf-32le"}, Clue{"\0\0\xfe\xff"sv, "utf-32be"},
        Clue{"\xff\xfe", "utf-16le"}, Clue{"\xfe\xff", "utf-16be"}}) {
    if (head.starts_with(mark)) return UnicodeSignature{encoding, mark.size()};
  }
  if (looks_like_utf16(head, 1)) return UnicodeSignature{"utf-16le", 0};
  if (looks_like_utf16(head, 0)) return UnicodeSignature{"utf-16be", 0};
  return std::nullopt;
}

std::string root_element(std::string_view head) {
  const std::string opening = opening_of(head);
  std::string_view rest = opening;
  while (rest.starts_with("<!--") || rest.starts_with("<?")) {
    const std::string_view closing = rest[1] == '!' ? "-->" : ">";
    const size_t end = rest.find(closing);
    if (end == std::string_view::npos) return "";
    rest = ascii::trimmed(rest.substr(end + closing.size()));
  }
  if (!rest.starts_with('<')) return "";
  constexpr std::string_view doctype = "<!doctype";
  rest = rest.starts_with(doctype) ? ascii::trimmed(rest.substr(doctype.size())) : rest.substr(1);
  const std::string_view name = rest.substr(0, rest.find_first_of(" \t\r\n/>["));
  return std::string(name.substr(name.rfind(':') + 1));
}

std::optional<std::string_view> binary_by_content(std::string_view head) {
  if (head.empty()) return "an empty file";
  if (const auto kind = kind_by_prefix(head, signatures)) return kind;
  // The byte after the magic number is a version, where a text would have a letter or a blank.
  if (head.starts_with("BPSK") && head.size() > 4 && is_foreign_to_text(static_cast<uint8_t>(head[4]))) {
    return kinds::sketch;
  }
  const auto signature = unicode_signature(head);
  const bool has_wide_characters = signature && signature->encoding != "utf-8";
  if (!has_wide_characters && looks_binary(head)) return "binary data";
  return std::nullopt;
}

std::optional<std::string_view> non_text_by_content(std::string_view head) {
  if (const auto kind = binary_by_content(head)) return kind;
  const std::string root = root_element(head);
  if (ascii::is_among(root, html_openings)) return kinds::html;
  if (root == "svg") return kinds::image;
  return opening_of(head).starts_with("<?xml") ? std::optional(kinds::xml) : std::nullopt;
}

std::optional<std::string_view> zipped_document(std::string_view head) {
  constexpr size_t name_offset = 30;
  if (!head.starts_with("PK\3\4") || head.size() < name_offset) return std::nullopt;
  return kind_by_prefix(head.substr(name_offset), first_zip_members);
}

}  // namespace ballpark
