#include "input/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ballpark {

Input::Input(InputName name, Form form, Source& bytes, Origin& origin, bool is_whole_file,
             std::string_view looks_like)
    : name_(std::move(name)),
      form_(form),
      looks_like_(looks_like),
      bytes_(&bytes),
      origin_(origin),
      is_whole_file_(is_whole_file),
      start_(origin.file.position()) {}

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

  const XXH128_hash_t hash = XXH3_128bits_digest(&state);
  content_hash_ = fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
  return content_hash_;
}

File& Input::rewound() {
  content_hash();
  File& file = copy_ ? *copy_ : origin_.file;
  file.seek(0);
  return file;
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
