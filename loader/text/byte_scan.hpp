#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "text/token_options.hpp"

// The tokenizer's first pass: all that can be told of a byte from the byte alone.
namespace ballpark {

inline constexpr size_t scan_block_size = 64;

// Bit i describes byte i of a block.
struct BlockBits {
  uint64_t word;        // under the Unicode alphabet, every non-ASCII byte until it is looked up
  uint64_t apostrophe;  // only where one may join a word
  uint64_t lead;        // the first byte of a character that must be looked up

  bool operator==(const BlockBits&) const = default;
};

struct ByteRules {
  explicit ByteRules(const TokenOptions& options);

  bool digits;
  bool underscores;
  bool apostrophes;
  bool unicode;
  LetterCase letter_case;
};

// Reads one block of `text` for each element of `bits`, and copies it to `mapped` with ASCII in the wanted
// case.
using ByteScan = void (*)(const ByteRules& rules, const char* text, char* mapped, std::span<BlockBits> bits);

void scan_bytes_scalar(const ByteRules& rules, const char* text, char* mapped, std::span<BlockBits> bits);

// The fastest that this processor can run.
ByteScan best_byte_scan();

}  // namespace ballpark
