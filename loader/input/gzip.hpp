#pragma once

#include <zlib.h>

#include <vector>

#include "input/source.hpp"

namespace ballpark {

// Decompresses gzip. libarchive could, but it ignores the checksum, and would pass a damaged book as sound.
class GzipSource final : public Source {
 public:
  explicit GzipSource(Source& compressed);
  ~GzipSource() override;

  std::string_view next() override;

 private:
  bool start_next_member();

  Lookahead compressed_;
  z_stream stream_{};
  std::vector<char> buffer_;
  bool in_member_ = true;
};

}  // namespace ballpark
