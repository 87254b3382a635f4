#include "input/gzip.hpp"

#include <fmt/core.h>

#include <new>

namespace ballpark {

GzipSource::GzipSource(Source& compressed) : compressed_(compressed), buffer_(usual_piece_size) {
  constexpr int gzip_wrapper = 16;
  if (inflateInit2(&stream_, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
}

GzipSource::~GzipSource() { inflateEnd(&stream_); }

std::string_view GzipSource::next() {
  stream_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
  stream_.avail_out = static_cast<uInt>(buffer_.size());
  while (stream_.avail_out > 0 && (in_member_ || start_next_member())) {
    const std::string_view input = compressed_.peek_piece();
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
    stream_.avail_in = static_cast<uInt>(input.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    compressed_.consume(input.size() - stream_.avail_in);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(
          fmt::format("damaged gzip data: {}", stream_.msg != nullptr ? stream_.msg : "it ends early"));
    }
    in_member_ = status == Z_OK;
  }
  return {buffer_.data(), buffer_.size() - stream_.avail_out};
}

// Members may follow one another, and zeros may pad the last.
bool GzipSource::start_next_member() {
  while (compressed_.peek(1) == std::string_view("\0", 1)) compressed_.consume(1);
  in_member_ = !compressed_.peek(1).empty();
  if (in_member_) inflateReset(&stream_);
  return in_member_;
}

}  // namespace ballpark
