#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <exception>
#include <string_view>
#include <type_traits>

namespace ballpark {

// What went wrong, in enough detail for a host to choose its own error code.
enum class Fault {
  bad_parameter,
  bad_value,
  bad_bytes,
  mismatch,
  overflow,
  limit,
  out_of_memory,
  cancelled,
  internal
};

// Holds its message inline: it must work when memory has run out, and be safe to copy out of a handler.
class Error : public std::exception {
 public:
  template <class... Parts>
  explicit Error(Fault fault, const Parts&... parts) : fault_(fault) {
    (append(parts), ...);
  }

  Fault fault() const noexcept { return fault_; }
  const char* what() const noexcept override { return message_.data(); }

 private:
  void append(std::string_view text) noexcept;
  void append(double number) noexcept;

  template <std::integral Integer>
  void append(Integer number) noexcept {
    std::array<char, 24> digits;
    append({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
  }

  Fault fault_;
  size_t length_ = 0;
  std::array<char, 256> message_{};
};

// Out of line, so that building the message stays off the caller's fast path.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(Fault fault, Parts... parts) {
  throw Error(fault, parts...);
}

// For a number in stored bytes that only a later release can have written.
[[noreturn]] void refuse_as_newer(std::string_view what, int number);

}  // namespace ballpark
