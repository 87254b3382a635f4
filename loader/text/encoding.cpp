#include "text/encoding.hpp"

#include <uchardet.h>
#include <unicode/ucsdet.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "input/ascii.hpp"
#include "input/sniff.hpp"
#include "input/utf8.hpp"
#include "text/converter.hpp"
#include "text/header.hpp"
#include "text/icu.hpp"

namespace ballpark {
namespace {

using Evidence = EncodingChoice::Evidence;

// With fewer non-ASCII bytes than this, detectors take Western text for something else too often.
constexpr size_t plentiful_bytes = 40;

struct Survey {
  size_t utf8_characters = 0;
  size_t stray_bytes = 0;
  size_t non_ascii_bytes = 0;
  size_t clustered_bytes = 0;   // third or later in a row
  size_t symbols_in_words = 0;  // as Windows-1252 would read them

  // Accents are scattered. Greek, Cyrillic, Hebrew, Arabic and East Asian bytes come whole words at a time.
  bool is_latin() const { return clustered_bytes < 4 || 4 * clustered_bytes < non_ascii_bytes; }
};

// Between two letters, Western text has only letters, apostrophes, dashes, ellipses, spaces and soft hyphens.
bool is_odd_inside_a_word(uint8_t byte) {
  constexpr std::string_view usual = "\x85\x8c\x92\x96\x97\x9c\xa0\xad\xb4\xb7";
  return byte < 0xc0 && usual.find(static_cast<char>(byte)) == std::string_view::npos;
}

Survey survey(std::string_view sample) {
  Survey found;
  size_t character_end = 0;
  size_t run = 0;
  for (size_t at = 0; at < sample.size(); ++at) {
    if (utf8::is_ascii(sample[at])) {
      at += utf8::ascii_prefix_size(sample.substr(at)) - 1;
      run = 0;
      continue;
    }
    ++found.non_ascii_bytes;
    if (++run >= 3) ++found.clustered_bytes;
    if (at > 0 && at + 1 < sample.size() && ascii::is_lower(sample[at - 1]) &&
        ascii::is_lower(sample[at + 1]) && is_odd_inside_a_word(static_cast<uint8_t>(sample[at]))) {
      ++found.symbols_in_words;
    }
    if (at < character_end) continue;
    const auto [code, size] = utf8::decode(sample, at);
    character_end = at + (code < 0 ? 1 : size);
    ++(code < 0 ? found.stray_bytes : found.utf8_characters);
  }
  return found;
}

// Windows-1252 is Latin-1 with letters and quotes in place of controls that no book uses.
bool is_western(std::string_view name) { return name == western_encoding || name == "iso-8859-1"; }

bool extends_ascii(const std::string& name) {
  constexpr std::string_view probe = "The quick brown fox: 0123456789.\n";
  return Converter(name).convert(probe, true) == probe;
}

// A wrong encoding usually shows in sequences that it does not allow, or in C1 controls. A little damage is
// borne.
bool fits(const std::string& name, std::string_view sample, const Survey& found) {
  if (name == "utf-8" || name == "us-ascii" || !extends_ascii(name)) return false;
  Converter converter(name);
  const std::string_view text = converter.convert(sample, false);
  size_t faults = converter.invalid_sequences();
  for (size_t at = text.find('\xc2'); at != std::string_view::npos; at = text.find('\xc2', at + 1)) {
    if (static_cast<uint8_t>(text[at + 1]) < 0xa0) ++faults;
  }
  return faults <= found.non_ascii_bytes / 1000;
}

std::optional<std::string> find_declared(std::string_view declared) {
  // "ISO Latin-2", "IBM code page 437 (DOS)"
  std::string name = ascii::lowered(declared.substr(0, declared.find_first_of("(,")));
  for (const auto& [written, alias] :
       {std::pair<std::string_view, std::string_view>{"latin", "latin"}, {"page", "cp"}}) {
    const size_t at = name.find(written);
    if (at != std::string::npos) name.replace(0, at + written.size(), alias);
  }
  return find_encoding(name);
}

std::optional<std::string> detect_with_uchardet(std::string_view sample) {
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  if (uchardet_handle_data(detector.get(), sample.data(), sample.size()) != 0) return std::nullopt;
  uchardet_data_end(detector.get());
  return find_encoding(uchardet_get_charset(detector.get()));
}

std::optional<std::string> detect_with_icu(std::string_view sample) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  check_icu(status);
  ucsdet_setText(detector.getAlias(), sample.data(), static_cast<int32_t>(sample.size()), &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  return match != nullptr ? find_encoding(ucsdet_getName(match, &status)) : std::nullopt;
}

std::optional<std::string> detect(std::string_view sample, const Survey& found) {
  const std::optional<std::string> first = detect_with_uchardet(sample);
  const std::optional<std::string> second = detect_with_icu(sample);
  // uchardet knows more encodings, and often takes one Latin alphabet for another. ICU goes by common
  // syllables.
  if (found.is_latin() && found.symbols_in_words == 0 && second && is_western(*second)) return std::nullopt;
  for (const auto& name : {first, second}) {
    if (name && is_western(*name)) return std::nullopt;
    if (name && fits(*name, sample, found)) return name;
  }
  return std::nullopt;
}

// Markup must be decoded before it can be parsed, so this is a search, as in a browser.
std::string declared_in_markup(std::string_view head) {
  const std::string lower = ascii::lowered(head);
  for (const auto& [tag, key] :
       {std::pair<std::string_view, std::string_view>{"<?xml", "encoding"}, {"<meta", "charset"}}) {
    for (size_t at = lower.find(tag); at != std::string::npos; at = lower.find(tag, at + 1)) {
      std::string_view rest = std::string_view(lower).substr(at, lower.find('>', at) - at);
      if (rest.find(key) == std::string_view::npos) continue;
      rest = ascii::trimmed(rest.substr(rest.find(key) + key.size()), " \t\r\n=\"'");
      return std::string(rest.substr(0, rest.find_first_of(" \t\r\n\"';/?")));
    }
  }
  return {};
}

}  // namespace

std::string declared_encoding(std::string_view head) {
  if (!root_element(head.substr(0, sniff_size)).empty()) {
    if (std::string name = declared_in_markup(head); !name.empty()) return name;
  }
  for (const std::string_view field : {"character set encoding", "character set", "charset", "encoding"}) {
    if (std::string value = header_field(head, field); !value.empty()) return value;
  }
  return {};
}

EncodingChoice choose_encoding(std::string_view sample, std::string_view declared) {
  if (utf8::is_valid(sample)) return {"utf-8"};
  const Survey found = survey(sample);
  if (found.utf8_characters > found.stray_bytes) return {"utf-8"};

  const bool is_plentiful = found.non_ascii_bytes >= plentiful_bytes;
  if (const auto name = find_declared(declared)) {
    // Any Latin alphabet fits Windows-1252, so only a detector can doubt it.
    if (is_western(*name) && found.is_latin()) {
      return {western_encoding, Evidence::certain, is_plentiful ? detect(sample, found).value_or("") : ""};
    }
    if (!is_western(*name) && fits(*name, sample, found)) return {*name};
  }
  if (is_plentiful || !found.is_latin()) {
    if (const auto name = detect(sample, found)) return {*name, Evidence::guess};
  }
  return {western_encoding, is_plentiful ? Evidence::guess : Evidence::scant};
}

}  // namespace ballpark
