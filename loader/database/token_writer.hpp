#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "database/unit_table.hpp"

namespace ballpark {

// Consecutive tokens of one book. It owns their bytes, so that it can pass between threads.
class TokenBatch {
 public:
  explicit TokenBatch(int64_t first_position) : first_position_(first_position) {}

  // Without `positions`, each token follows the last. A batch is given them always or never.
  void append(std::span<const std::string_view> tokens, std::span<const int64_t> positions = {});

  size_t size() const { return offsets_.size() - 1; }
  size_t byte_count() const { return bytes_.size(); }
  int64_t position(size_t index) const {
    return positions_.empty() ? first_position_ + static_cast<int64_t>(index) : positions_[index];
  }
  std::string_view token(size_t index) const {
    return {bytes_.data() + offsets_[index], offsets_[index + 1] - offsets_[index]};
  }

 private:
  int64_t first_position_;
  std::vector<int64_t> positions_;
  std::string bytes_;
  std::vector<uint32_t> offsets_{0};
};

// Appends rows to a table of tokens, inside the caller's transaction.
class TokenWriter {
 public:
  virtual ~TokenWriter() = default;

  virtual void write(int64_t book_id, const TokenBatch& batch) = 0;

  // An error in any row may surface only here.
  virtual void finish() {}
};

}  // namespace ballpark
