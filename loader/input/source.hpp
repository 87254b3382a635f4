#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace ballpark {

// One input cannot be read, or is past a limit. The message gives the cause and leaves the path to the
// caller.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The input turns out to hold no book, and is skipped. The message reads like "an XML document".
class NotText : public InputError {
 public:
  using InputError::InputError;
};

// A stream of bytes, handed out in pieces of any size.
class Source {
 public:
  static constexpr size_t usual_piece_size = size_t{64} << 10U;

  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  // A piece is valid until the next call. It is empty at the end, and only there.
  virtual std::string_view next() = 0;
};

// Bytes that the caller keeps in memory.
class MemorySource final : public Source {
 public:
  explicit MemorySource(std::string_view bytes, size_t piece_size = usual_piece_size)
      : rest_(bytes), piece_size_(piece_size) {}

  std::string_view next() override {
    const std::string_view piece = rest_.substr(0, piece_size_);
    rest_.remove_prefix(piece.size());
    return piece;
  }

 private:
  std::string_view rest_;
  size_t piece_size_;
};

// Lets a reader see a bounded way ahead in a source.
class Lookahead final : public Source {
 public:
  explicit Lookahead(Source& source) : source_(&source) {}

  // Goes on with another source, and drops what is left of this one.
  void start(Source& source);

  // The next `size` bytes, or fewer if the source ends first. Valid until the next look or read.
  std::string_view peek(size_t size);
  // As many bytes as are at hand with no copying; empty only at the end.
  std::string_view peek_piece();
  // Moves past bytes that have been shown.
  void consume(size_t size) { unread_.remove_prefix(size); }
  std::string_view next() override;

 private:
  void pull();

  Source* source_;
  std::string_view piece_;  // the source's latest
  std::string buffer_;      // joins pieces
  std::string_view unread_;
  size_t copied_ = 0;  // unread_ ends at this offset of piece_
  bool ended_ = false;
};

}  // namespace ballpark
