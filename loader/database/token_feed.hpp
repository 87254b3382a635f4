#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "database/token_writer.hpp"

namespace ballpark {

// Draws tokens on a thread of its own, a few batches ahead of the caller.
class TokenFeed {
 public:
  // Returns some tokens, valid until its next call, and none at the end.
  using Producer = std::function<std::span<const std::string_view>()>;

  // Of the tokens last produced, as TokenBatch::append() takes them.
  using Positions = std::function<std::span<const int64_t>()>;

  explicit TokenFeed(Producer produce, Positions positions = {});
  ~TokenFeed();

  // Empty at the end, when the producer has run for the last time. Rethrows what the producer throws.
  std::optional<TokenBatch> next();

 private:
  void run(const Producer& produce);
  bool hand_over(TokenBatch batch);

  Positions positions_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<TokenBatch> ready_;
  std::exception_ptr failure_;
  bool ended_ = false;
  bool abandoned_ = false;
  std::thread thread_;
};

}  // namespace ballpark
