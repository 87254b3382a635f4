#pragma once

#include <unicode/ucnv.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ballpark {

// The lower-case IANA name of an encoding that ICU can read, given any of its names.
std::optional<std::string> find_encoding(std::string_view name);

// Converts a stream in one encoding to UTF-8. A sequence that the encoding does not allow becomes U+FFFD.
class Converter {
 public:
  explicit Converter(const std::string& encoding);
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;

  // The result is valid until the next call. A character may be split between calls.
  std::string_view convert(std::string_view bytes, bool is_last);

  uint64_t invalid_sequences() const { return invalid_sequences_; }
  bool is_single_byte() const { return ucnv_getMaxCharSize(converter_.getAlias()) == 1; }

 private:
  icu::LocalUConverterPointer converter_;
  uint64_t invalid_sequences_ = 0;
  std::u16string utf16_;
  std::string utf8_;
};

}  // namespace ballpark
