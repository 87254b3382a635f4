#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "input/source.hpp"
#include "input/warning.hpp"
#include "text/converter.hpp"
#include "text/encoding.hpp"

namespace ballpark {

// Turns bytes into valid UTF-8 with no byte-order mark. ASCII passes through, and the choice of an encoding
// waits for the first other byte, however late that comes.
class Decoder final : public Source {
 public:
  // How much is examined, from the first byte that is not ASCII.
  static constexpr size_t sample_size = size_t{256} << 10U;

  // `encoding` is a canonical name, or empty to work it out.
  Decoder(Source& bytes, const std::string& encoding);

  std::string_view next() override;

  // Final at the end of the stream.
  const std::string& encoding() const { return choice_.name; }
  Repertoire repertoire() const;
  Warnings warnings() const;

 private:
  void adopt(EncodingChoice choice);
  std::string_view next_undecided();
  std::string_view next_utf8();
  std::string_view next_converted();
  std::string_view repaired(std::string_view bytes);
  std::string_view take(size_t size);

  Lookahead bytes_;
  uint64_t offset_ = 0;
  std::string declared_;
  EncodingChoice choice_{"utf-8"};
  bool is_adopted_ = false;
  bool is_decided_ = false;
  bool ascii_passes_ = false;
  std::optional<Converter> converter_;  // under UTF-8, made for the first stray byte
  std::string repaired_;
  uint64_t stray_bytes_ = 0;
  uint64_t first_stray_offset_ = 0;
  Warnings warnings_;
};

}  // namespace ballpark
