#pragma once

#include "values/spelling.hpp"

namespace ballpark::postgres {

// These give text that lasts for the row.
std::string_view escaped_json_string(const ValueCall& call, std::string_view text);
std::string_view json_of_key(const ValueCall& call, const Key& key);

// A Spelling of any length, which moves from the scratch space to memory that lasts for the row. No call that
// is not inlined takes its address, so it stays in registers.
class JsonSpelling : public Spelling {
 public:
  explicit JsonSpelling(ValueCall& call) : Spelling(call), limit_(end_ + sizeof call.scratch - margin) {}

  // Makes room for `size` bytes and a margin, which holds an integer, a few marks and what a step writes past
  // its end.
  [[gnu::always_inline]] void reserve(size_t size = 0) {
    if (static_cast<ptrdiff_t>(size) > limit_ - end_) [[unlikely]] {
      const size_t used = text().size();
      const size_t capacity = 2 * used + size;
      start_ = move_to_larger_buffer(text(), capacity + margin,
                                     limit_ - start_ > ptrdiff_t{sizeof(ValueCall::scratch) - margin});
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

  static char* move_to_larger_buffer(std::string_view text, size_t capacity, bool is_allocated);

  // Whether any of these eight letters is a control character, a quote or a backslash, or is outside ASCII
  // when it must not be.
  template <bool must_be_ascii>
  static constexpr bool has_special_letter(uint64_t letters) {
    constexpr uint64_t each_byte = 0x0101010101010101;
    // Subtracting sets a top bit that was clear only if some byte is below the limit.
    const auto below = [](uint64_t bytes, uint64_t limit) { return (bytes - limit * each_byte) & ~bytes; };
    const uint64_t found = below(letters, ' ') | below(letters ^ ('"' * each_byte), 1) |
                           below(letters ^ ('\\' * each_byte), 1) | (must_be_ascii ? letters : 0);
    return (found & (0x80 * each_byte)) != 0;
  }

  template <class Word>
  [[gnu::always_inline]] static uint64_t copy_word(std::string_view text, size_t offset, char* to) {
    const auto word = load_unaligned<Word>(text.data() + offset);
    std::memcpy(to + offset, &word, sizeof word);
    return word;
  }

  // A word at a time. The last word overlaps the one before it, so that nothing outside the text is read.
  template <bool must_be_ascii>
  [[gnu::always_inline]] static bool copy_if_plain(std::string_view text, char* to) {
    const size_t size = text.size();
    uint64_t last = 0;
    if (size >= 8) {
      for (size_t offset = 0; offset < size - 8; offset += 8) {
        if (has_special_letter<must_be_ascii>(copy_word<uint64_t>(text, offset, to))) return false;
      }
      last = copy_word<uint64_t>(text, size - 8, to);
    } else if (size >= 4) {
      last = copy_word<uint32_t>(text, 0, to) | copy_word<uint32_t>(text, size - 4, to) << 32U;
    } else if (size > 0) {
      constexpr uint64_t five_spaces = 0x2020202020;
      last = copy_word<uint8_t>(text, 0, to) | copy_word<uint8_t>(text, size / 2, to) << 8U |
             copy_word<uint8_t>(text, size - 1, to) << 16U | five_spaces << 24U;
    } else {
      return true;
    }
    return !has_special_letter<must_be_ascii>(last);
  }

  char* limit_;
};

}  // namespace ballpark::postgres
