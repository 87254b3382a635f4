#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "input/expansion.hpp"
#include "input/form.hpp"
#include "input/input_name.hpp"

namespace ballpark {

// The file that inputs are being read from.
struct Origin {
  File& file;
  uint64_t bytes_before;  // in the files walked earlier
  ExpansionBudget budget{file};
};

// What the first bytes of an input suggest, though it is read as text.
struct Likeness {
  std::string_view kind{};  // of a file that is taken for text only because it was named: "a PDF document"
  bool is_records = false;
};

// XXH3-128 as 32 hex digits.
std::string content_hash_of(std::string_view bytes);

// The bytes of one text: a file, standard input or a member of an archive, decompressed; or of one record.
class Input final : public Source {
 public:
  // `bytes` come from the origin's file, directly if `is_whole_file`.
  Input(InputName name, Form form, Source& bytes, Origin& origin, bool is_whole_file, Likeness likeness = {});
  // A record's text, which the caller keeps in memory.
  Input(Input& file, InputName name, std::string_view text);

  Form form() const { return form_; }
  std::string_view looks_like() const { return likeness_.kind; }
  bool looks_like_records() const { return likeness_.is_records; }
  const InputName& name() const { return name_; }
  int64_t modified() const { return origin_.file.modified(); }
  ExpansionBudget& budget() { return origin_.budget; }
  const std::string& path() const { return name_.path; }
  const std::string& location() const { return name_.location; }

  // XXH3-128 of the bytes as 32 hex digits, and their number. Ask before reading: the first call makes a pass
  // of its own, which copies a pipe or an archive member to a temporary file.
  const std::string& content_hash();
  uint64_t size();
  // The same bytes from their start, in a file that can seek. It takes the hash first.
  File& rewound();
  // Reads from the start again. It takes the hash first.
  void rewind();

  // How far the whole walk has come, out of WalkPlan::total_bytes.
  uint64_t progress() const;

  std::string_view next() override { return bytes_->next(); }

 private:
  InputName name_;
  Form form_;
  Likeness likeness_;
  Source* bytes_;
  Origin& origin_;
  bool is_whole_file_;
  uint64_t start_;
  std::unique_ptr<File> copy_;
  std::string_view record_;
  std::optional<MemorySource> record_source_;
  std::string content_hash_;
  uint64_t size_ = 0;
};

}  // namespace ballpark
