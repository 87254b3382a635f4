#include "input/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ballpark {
namespace {

std::string spelled(XXH128_hash_t hash) { return fmt::format("{:016x}{:016x}", hash.high64, hash.low64); }

}  // namespace

std::string content_hash_of(std::string_view bytes) {
  return spelled(XXH3_128bits(bytes.data(), bytes.size()));
}

Input::Input(InputName name, Form form, Source& bytes, Origin& origin, bool is_whole_file, Likeness likeness)
    : name_(std::move(name)),
      form_(form),
      likeness_(likeness),
      bytes_(&bytes),
      origin_(origin),
      is_whole_file_(is_whole_file),
      start_(origin.file.position()) {}

Input::Input(Input& file, InputName name, std::string_view text)
    : Input(std::move(name), Form::plain, file, file.origin_, false) {
  record_ = text;
  bytes_ = &record_source_.emplace(text);
  content_hash_ = content_hash_of(text);
  size_ = text.size();
}

const std::string& Input::content_hash() {
  if (!content_hash_.empty()) return content_hash_;
  if (!is_whole_file_ || !origin_.file.size()) copy_ = File::copy_of(*bytes_);
  File& file = copy_ ? *copy_ : origin_.file;
  bytes_ = &file;

  XXH3_state_t state{};
  XXH3_128bits_reset(&state);
  file.seek(0);
  for (auto piece = file.next(); !piece.empty(); piece = file.next()) {
    XXH3_128bits_update(&state, piece.data(), piece.size());
    size_ += piece.size();
  }
  file.seek(0);

  content_hash_ = spelled(XXH3_128bits_digest(&state));
  return content_hash_;
}

File& Input::rewound() {
  content_hash();
  File& file = copy_ ? *copy_ : origin_.file;
  file.seek(0);
  return file;
}

void Input::rewind() {
  if (record_source_) {
    record_source_.emplace(record_);
  } else {
    rewound();
  }
}

uint64_t Input::size() {
  content_hash();
  return size_;
}

uint64_t Input::progress() const {
  const uint64_t position = origin_.file.position();
  if (!copy_ || size_ == 0) return origin_.bytes_before + position;
  // The file was read ahead to make the copy; what counts now is the share of the copy that has been read.
  const double share = static_cast<double>(copy_->position()) / static_cast<double>(size_);
  const uint64_t span = position - std::min(start_, position);
  return origin_.bytes_before + start_ + static_cast<uint64_t>(share * static_cast<double>(span));
}

}  // namespace ballpark
