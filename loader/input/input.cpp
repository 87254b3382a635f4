#include "input/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "input/file.hpp"
#include "input/utf8.hpp"

namespace ballpark {

std::string printable_path(std::string_view bytes) {
  std::string printable;
  utf8::for_each_character(bytes, [&](int32_t code, std::string_view character) {
    if (code >= ' ' && (code < 0x7f || code >= 0xa0)) {
      printable += character;
    } else {
      for (const char byte : character) printable += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    }
  });
  return printable;
}

InputName InputName::member(std::string_view name) const {
  const std::string suffix = fmt::format("/{}", printable_path(name));
  return {path + suffix, location + suffix};
}

Input::Input(InputName name, Source& bytes, const File& file, bool is_whole_file, uint64_t bytes_before)
    : name_(std::move(name)),
      bytes_(&bytes),
      file_(file),
      is_whole_file_(is_whole_file),
      bytes_before_(bytes_before),
      start_(file.position()) {}

Input::~Input() = default;

const std::string& Input::content_hash() {
  if (!content_hash_.empty()) return content_hash_;

  const std::unique_ptr<File> again = is_whole_file_ && file_.size() ? file_.reopened() : nullptr;
  if (!again) copy_ = File::temporary();
  Source& source = again ? *again : *bytes_;

  XXH3_state_t state{};
  XXH3_128bits_reset(&state);
  for (auto piece = source.next(); !piece.empty(); piece = source.next()) {
    XXH3_128bits_update(&state, piece.data(), piece.size());
    size_ += piece.size();
    if (copy_) copy_->append(piece);
  }
  if (copy_) bytes_ = copy_.get();

  const XXH128_hash_t hash = XXH3_128bits_digest(&state);
  content_hash_ = fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
  return content_hash_;
}

uint64_t Input::size() {
  content_hash();
  return size_;
}

uint64_t Input::progress() const {
  if (!copy_ || size_ == 0) return bytes_before_ + file_.position();
  // The file was read ahead to make the copy; what counts now is the share of the copy that has been read.
  const double share = static_cast<double>(copy_->position()) / static_cast<double>(size_);
  const uint64_t span = file_.position() - std::min(start_, file_.position());
  return bytes_before_ + start_ + static_cast<uint64_t>(share * static_cast<double>(span));
}

}  // namespace ballpark
