#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "input/source.hpp"

namespace ballpark {

class File;

// Both are valid UTF-8: other bytes, and control characters, are written \xNN.
struct InputName {
  std::string path;      // as the user would write it: books/old.zip/carol.txt
  std::string location;  // the same from any working folder; "-" for standard input

  InputName member(std::string_view name) const;
};

std::string printable_path(std::string_view bytes);

// The bytes of one text: a file, standard input or a member of an archive, decompressed.
class Input final : public Source {
 public:
  // `bytes` come from `file`, directly if `is_whole_file`. `bytes_before` lie in the files walked earlier.
  Input(InputName name, Source& bytes, const File& file, bool is_whole_file, uint64_t bytes_before);
  ~Input() override;

  const std::string& path() const { return name_.path; }
  const std::string& location() const { return name_.location; }

  // XXH3-128 of the bytes as 32 hex digits, and their number. Ask before reading: the first call makes a pass
  // of its own, which copies a pipe or an archive member to a temporary file.
  const std::string& content_hash();
  uint64_t size();

  // How far the whole walk has come, out of total_input_bytes().
  uint64_t progress() const;

  std::string_view next() override { return bytes_->next(); }

 private:
  InputName name_;
  Source* bytes_;
  const File& file_;
  bool is_whole_file_;
  uint64_t bytes_before_;
  uint64_t start_;
  std::unique_ptr<File> copy_;
  std::string content_hash_;
  uint64_t size_ = 0;
};

}  // namespace ballpark
