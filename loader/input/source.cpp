#include "input/source.hpp"

#include <utility>

namespace ballpark {

std::string_view Lookahead::peek(size_t size) {
  if (peek_piece().size() < size && !ended_) {
    buffer_.assign(unread_);
    while (buffer_.size() < size && !ended_) buffer_.append(pull());
    unread_ = buffer_;
  }
  return unread_.substr(0, size);
}

std::string_view Lookahead::peek_piece() {
  if (unread_.empty()) unread_ = pull();
  return unread_;
}

std::string_view Lookahead::next() { return unread_.empty() ? pull() : std::exchange(unread_, {}); }

std::string_view Lookahead::pull() {
  const std::string_view piece = ended_ ? std::string_view() : source_.next();
  ended_ = piece.empty();
  return piece;
}

}  // namespace ballpark
