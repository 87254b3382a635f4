#include "database/token_writer.hpp"

#include <algorithm>

namespace ballpark {

void TokenBatch::append(std::span<const std::string_view> tokens, std::span<const int64_t> positions) {
  positions_.insert(positions_.end(), positions.begin(), positions.end());
  size_t index = offsets_.size();
  size_t end = bytes_.size();
  size_t added = 0;
  for (const std::string_view token : tokens) added += token.size();
  bytes_.resize(end + added);
  offsets_.resize(index + tokens.size());
  for (const std::string_view token : tokens) {
    std::ranges::copy(token, bytes_.data() + end);
    end += token.size();
    offsets_[index++] = static_cast<uint32_t>(end);
  }
}

}  // namespace ballpark
