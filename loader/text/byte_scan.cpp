#include "text/byte_scan.hpp"

#include "input/ascii.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace ballpark {
namespace {

constexpr char case_bit = 'a' - 'A';

// The letters whose case bit is to be flipped start here.
char first_to_flip(const ByteRules& rules) { return rules.letter_case == LetterCase::lower ? 'A' : 'a'; }
char flip(const ByteRules& rules) { return rules.letter_case == LetterCase::keep ? '\0' : case_bit; }

// One bit for each byte of a block.
struct Classes {
  uint64_t letter = 0;
  uint64_t digit = 0;
  uint64_t underscore = 0;
  uint64_t apostrophe = 0;
  uint64_t non_ascii = 0;
  uint64_t lead = 0;

  BlockBits under(const ByteRules& rules) const {
    const auto when = [](bool wanted, uint64_t bits) { return wanted ? bits : 0; };
    return {letter | when(rules.digits, digit) | when(rules.underscores, underscore) |
                when(rules.unicode, non_ascii),
            when(rules.apostrophes, apostrophe), when(rules.unicode, lead)};
  }
};

#ifdef __x86_64__

// Comparisons are signed, so non-ASCII bytes lie below every bound.
[[gnu::target("avx2")]] __m256i in_range(__m256i bytes, char first, char count) {
  return _mm256_and_si256(_mm256_cmpgt_epi8(bytes, _mm256_set1_epi8(static_cast<char>(first - 1))),
                          _mm256_cmpgt_epi8(_mm256_set1_epi8(static_cast<char>(first + count)), bytes));
}

[[gnu::target("avx2")]] uint64_t top_bits(__m256i bytes) {
  return static_cast<uint32_t>(_mm256_movemask_epi8(bytes));
}

[[gnu::target("avx2")]] void scan_bytes_avx2(const ByteRules& shared_rules, const char* text, char* mapped,
                                             std::span<BlockBits> bits) {
  const ByteRules rules = shared_rules;  // a copy, which the stores below cannot alias
  for (BlockBits& block : bits) {
    Classes found;
    for (size_t at = 0; at < scan_block_size; at += sizeof(__m256i)) {
      const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(text + at));
      const __m256i flips =
          _mm256_and_si256(in_range(bytes, first_to_flip(rules), 26), _mm256_set1_epi8(flip(rules)));
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(mapped + at), _mm256_xor_si256(bytes, flips));
      found.letter |= top_bits(in_range(_mm256_or_si256(bytes, _mm256_set1_epi8(case_bit)), 'a', 26)) << at;
      found.digit |= top_bits(in_range(bytes, '0', 10)) << at;
      found.underscore |= top_bits(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('_'))) << at;
      found.apostrophe |= top_bits(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\''))) << at;
      found.non_ascii |= top_bits(bytes) << at;
      found.lead |= top_bits(_mm256_and_si256(bytes, _mm256_add_epi8(bytes, bytes))) << at;
    }
    block = found.under(rules);
    text += scan_block_size;
    mapped += scan_block_size;
  }
}

#endif

}  // namespace

ByteRules::ByteRules(const TokenOptions& options)
    : digits(options.digits),
      underscores(options.word_rule == WordRule::word_characters),
      apostrophes(options.word_rule == WordRule::prose && options.alphabet == Alphabet::unicode),
      unicode(options.alphabet == Alphabet::unicode),
      letter_case(options.letter_case) {}

void scan_bytes_scalar(const ByteRules& rules, const char* text, char* mapped, std::span<BlockBits> bits) {
  const char first = first_to_flip(rules);
  const char flipped_bit = flip(rules);
  for (BlockBits& block : bits) {
    Classes found;
    for (size_t at = 0; at < scan_block_size; ++at) {
      const char byte = text[at];
      const auto bit = [at](bool is_set) { return static_cast<uint64_t>(is_set) << at; };
      mapped[at] = static_cast<char>(byte ^ (static_cast<uint8_t>(byte - first) < 26 ? flipped_bit : 0));
      found.letter |= bit(ascii::is_lower(static_cast<char>(byte | case_bit)));
      found.digit |= bit(ascii::is_digit(byte));
      found.underscore |= bit(byte == '_');
      found.apostrophe |= bit(byte == '\'');
      found.non_ascii |= bit(static_cast<uint8_t>(byte) >= 0x80);
      found.lead |= bit(static_cast<uint8_t>(byte) >= 0xc0);
    }
    block = found.under(rules);
    text += scan_block_size;
    mapped += scan_block_size;
  }
}

ByteScan best_byte_scan() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return scan_bytes_avx2;
#endif
  return scan_bytes_scalar;
}

}  // namespace ballpark
