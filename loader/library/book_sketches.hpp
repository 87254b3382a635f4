#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "ballpark/hll.hpp"
#include "ballpark/space_saving.hpp"
#include "database/value.hpp"

namespace ballpark {

// What hll_state(word) and space_saving_state(word, 1000) give over a book's rows.
class BookSketches {
 public:
  static constexpr int64_t counters = 1000;

  // The tokens are the tokenizer's, with its padding after them.
  void add(std::span<const std::string_view> tokens);

  int64_t token_count() const { return top_->estimate(); }
  Value distinct_sketch() const { return stored(*distinct_); }
  Value topk_sketch() const { return stored(*top_); }

 private:
  Value stored(const Sketch& sketch) const;

  Owned<Hll> distinct_ = Hll::create(heap_host());
  Owned<SpaceSaving> top_ = SpaceSaving::create(heap_host(), counters);
};

}  // namespace ballpark
