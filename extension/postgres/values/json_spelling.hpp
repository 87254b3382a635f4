#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "values/spelling.hpp"

namespace ballpark::postgres {

// These give text that lasts for the row.
std::string_view quoted(const ValueCall& call, std::string_view text);
std::string_view as_member(const ValueCall& call, const Key& key);

// A Spelling of any length, which moves from the scratch space to memory that lasts for the row. No call that
// is not inlined takes its address, so it stays in registers.
class JsonSpelling : public Spelling {
 public:
  explicit JsonSpelling(ValueCall& call) : Spelling(call), limit_(end_ + sizeof call.scratch - margin) {}

  // Makes room for `size` bytes and a margin, which holds an integer, a few marks and what a step writes past
  // its end.
  [[gnu::always_inline]] void reserve(size_t size = 0) {
    if (end_ + size > limit_) [[unlikely]] {
      const size_t used = text().size();
      const size_t capacity = 2 * used + size;
      start_ =
          moved(text(), capacity + margin, limit_ - start_ > ptrdiff_t{sizeof(ValueCall::scratch) - margin});
      end_ = start_ + used;
      limit_ = start_ + capacity;
    }
  }

  [[gnu::always_inline]] void append(std::string_view json) {
    reserve(json.size());
    put(json);
  }

  // Puts nothing and returns false if the text needs an escape, or if it is not the ASCII that it must be.
  template <bool must_be_ascii>
  [[gnu::always_inline]] bool try_put_string(std::string_view text) {
    reserve(text.size());
    if (!copy_if_plain<must_be_ascii>(text, end_ + 1)) return false;
    put('"');
    end_ += text.size();
    put('"');
    return true;
  }

  // Every member is followed by a comma, and the bracket replaces the last.
  [[gnu::always_inline]] void close(char bracket) {
    if (end_[-1] != ',') [[unlikely]] {
      ++end_;
    }
    end_[-1] = bracket;
    reserve();
  }

 private:
  static constexpr size_t margin = 48;

  static char* moved(std::string_view text, size_t capacity, bool is_allocated);

  template <bool must_be_ascii>
  [[gnu::always_inline]] static bool copy_if_plain(std::string_view text, char* to) {
#ifdef __SSE2__
    constexpr size_t width = sizeof(__m128i);
    if (lies_within_a_page(text.data() + text.size(), width)) [[likely]] {
      for (size_t at = 0;; at += width) {
        const auto letters = load_unaligned<__m128i>(text.data() + at);
        std::memcpy(to + at, &letters, width);
        const __m128i controls =
            must_be_ascii ? _mm_cmplt_epi8(letters, _mm_set1_epi8(' '))
                          : _mm_cmpeq_epi8(_mm_subs_epu8(letters, _mm_set1_epi8(' ' - 1)), __m128i{});
        const __m128i marks =
            _mm_cmpeq_epi8(letters, _mm_set1_epi8('"')) | _mm_cmpeq_epi8(letters, _mm_set1_epi8('\\'));
        const auto plain = static_cast<size_t>(
            std::countr_zero(static_cast<unsigned>(_mm_movemask_epi8(controls | marks)) | 1U << width));
        if (at + plain >= text.size()) [[likely]] {
          return true;
        }
        if (plain < width) return false;
      }
    }
#endif
    for (const char letter : text) {
      const auto byte = static_cast<uint8_t>(letter);
      if (byte < ' ' || byte == '"' || byte == '\\' || (must_be_ascii && byte >= 0x80)) return false;
      *to++ = letter;
    }
    return true;
  }

  char* limit_;
};

}  // namespace ballpark::postgres
