#include "input/source.hpp"

namespace ballpark {

void Lookahead::start(Source& source) {
  source_ = &source;
  piece_ = unread_ = {};
  copied_ = 0;
  ended_ = false;
}

std::string_view Lookahead::peek(size_t size) {
  if (peek_piece().size() < size && !ended_) {
    buffer_.assign(unread_);
    while (buffer_.size() < size && !ended_) {
      if (copied_ == piece_.size()) pull();
      const std::string_view more = piece_.substr(copied_, size - buffer_.size());
      buffer_.append(more);
      copied_ += more.size();
    }
    unread_ = buffer_;
  }
  return unread_.substr(0, size);
}

std::string_view Lookahead::peek_piece() {
  if (unread_.empty() && copied_ == piece_.size()) pull();
  // Once the reader is past the seam between two pieces, it reads the second where it lies.
  if (unread_.size() <= copied_) {
    unread_ = piece_.substr(copied_ - unread_.size());
    copied_ = piece_.size();
  }
  return unread_;
}

std::string_view Lookahead::next() {
  const std::string_view piece = peek_piece();
  consume(piece.size());
  return piece;
}

void Lookahead::pull() {
  piece_ = ended_ ? std::string_view() : source_->next();
  copied_ = 0;
  ended_ = piece_.empty();
}

}  // namespace ballpark
