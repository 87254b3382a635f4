#pragma once

#include <gumbo.h>

#include <csetjmp>
#include <cstddef>
#include <memory_resource>
#include <string_view>

namespace ballpark {

// Gumbo's tree of a page, which must outlive it. Gumbo has no limits and no way to fail, so it is left by a
// jump when it passes one of ours or fails one of its own assertions. All its memory is in our arena.
class HtmlTree {
 public:
  // Throws InputError.
  explicit HtmlTree(std::string_view page);

  const GumboNode& root() const { return *output_->root; }

 private:
  enum Outcome : int { parsed, too_slow, too_large, aborted };

  Outcome parse(std::string_view page);
  void* allocate(size_t size);
  static void on_abort(int signal);

  std::pmr::monotonic_buffer_resource arena_;
  size_t allocated_bytes_ = 0;
  size_t allocation_count_ = 0;
  double deadline_;  // in seconds of this thread's processor time
  sigjmp_buf escape_{};
  const GumboOutput* output_ = nullptr;
};

}  // namespace ballpark
