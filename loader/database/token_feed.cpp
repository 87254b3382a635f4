#include "database/token_feed.hpp"

#include <utility>

namespace ballpark {
namespace {

constexpr size_t batch_bytes = size_t{64} << 10U;
constexpr size_t most_batches_ahead = 8;

}  // namespace

TokenFeed::TokenFeed(Producer produce, Positions positions)
    : positions_(std::move(positions)), thread_([this, produce = std::move(produce)] {
        std::exception_ptr failure;
        try {
          run(produce);
        } catch (...) {
          failure = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        failure_ = std::move(failure);
        ended_ = true;
        changed_.notify_all();
      }) {}

TokenFeed::~TokenFeed() {
  {
    const std::lock_guard lock(mutex_);
    abandoned_ = true;
    changed_.notify_all();
  }
  thread_.join();
}

std::optional<TokenBatch> TokenFeed::next() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !ready_.empty() || ended_; });
  if (failure_) std::rethrow_exception(failure_);
  if (ready_.empty()) return std::nullopt;
  TokenBatch batch = std::move(ready_.front());
  ready_.pop_front();
  changed_.notify_all();
  return batch;
}

void TokenFeed::run(const Producer& produce) {
  TokenBatch batch(1);
  for (std::span<const std::string_view> tokens; !(tokens = produce()).empty();) {
    batch.append(tokens, positions_ ? positions_() : std::span<const int64_t>());
    if (batch.byte_count() < batch_bytes) continue;
    if (!hand_over(std::exchange(batch, TokenBatch(batch.position(batch.size() - 1) + 1)))) return;
  }
  if (batch.size() != 0) hand_over(std::move(batch));
}

bool TokenFeed::hand_over(TokenBatch batch) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return ready_.size() < most_batches_ahead || abandoned_; });
  ready_.push_back(std::move(batch));
  changed_.notify_all();
  return !abandoned_;
}

}  // namespace ballpark
