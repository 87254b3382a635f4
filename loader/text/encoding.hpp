#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ballpark {

inline constexpr const char* western_encoding = "windows-1252";

// How much of a book's spelling its file can hold, from the least.
enum class Repertoire : uint8_t { ascii, code_page, unicode };

// Of a text in this encoding that is not all ASCII.
inline Repertoire repertoire_of(std::string_view encoding) {
  return encoding.starts_with("utf") ? Repertoire::unicode : Repertoire::code_page;
}

struct EncodingChoice {
  enum class Evidence : uint8_t {
    certain,  // an option, a byte-order mark, valid UTF-8, or a declaration that fits
    guess,
    scant,  // a guess from a few bytes, which later ones may overturn
  };

  std::string name;
  Evidence evidence = Evidence::certain;
  std::string rival{};  // what the bytes read like, when a declaration is followed in spite of that
};

// What a header, an XML declaration or a <meta> tag says of its own encoding, as written; empty if nothing.
std::string declared_encoding(std::string_view head);

// Chooses among the encodings that extend ASCII, from a sample that holds other bytes. In order: UTF-8, a
// declaration that fits the bytes, a detector when it has enough to go on, and Windows-1252.
EncodingChoice choose_encoding(std::string_view sample, std::string_view declared);

}  // namespace ballpark
