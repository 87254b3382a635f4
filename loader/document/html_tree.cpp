#include "document/html_tree.hpp"

#include <fmt/core.h>

#include <csignal>
#include <ctime>

#include "document/markup.hpp"

namespace ballpark {
namespace {

constexpr size_t max_tree_size = size_t{2} << 30U;
// Gumbo's time grows with the square of the depth, and of a tag's attributes. A usual page takes a twentieth
// of this.
constexpr double free_seconds = 2;
constexpr double seconds_per_byte = 2e-6;

thread_local HtmlTree* growing = nullptr;

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

}  // namespace

HtmlTree::HtmlTree(std::string_view page)
    : deadline_(processor_seconds() + free_seconds + seconds_per_byte * static_cast<double>(page.size())) {
  struct sigaction ours {};
  struct sigaction before {};
  ours.sa_handler = on_abort;
  growing = this;
  sigaction(SIGABRT, &ours, &before);
  const Outcome outcome = parse(page);
  sigaction(SIGABRT, &before, nullptr);
  growing = nullptr;

  if (outcome == too_slow) {
    throw InputError(
        fmt::format("the markup takes too long to parse: it is nested more than {} deep, or a tag "
                    "has thousands of attributes",
                    max_markup_depth));
  }
  if (outcome == too_large) {
    throw InputError(fmt::format("the markup needs more memory than there is, or than the limit of {} GiB",
                                 max_tree_size >> 30U));
  }
  if (outcome == aborted) throw InputError("the HTML parser cannot follow how its tags are nested");
}

// No frame between here and a jump has anything to destroy.
HtmlTree::Outcome HtmlTree::parse(std::string_view page) {
  GumboOptions options = kGumboDefaultOptions;
  options.userdata = this;
  options.allocator = [](void* tree, size_t size) { return static_cast<HtmlTree*>(tree)->allocate(size); };
  options.deallocator = [](void*, void*) {};
  options.max_errors = 0;
  switch (sigsetjmp(escape_, 1)) {
    case parsed:
      output_ = gumbo_parse_with_options(&options, page.data(), page.size());
      return parsed;
    case too_slow:
      return too_slow;
    case too_large:
      return too_large;
    default:
      return aborted;
  }
}

void* HtmlTree::allocate(size_t size) {
  constexpr size_t allocations_between_looks = 4096;
  if (++allocation_count_ % allocations_between_looks == 0 && processor_seconds() > deadline_) {
    siglongjmp(escape_, too_slow);
  }
  allocated_bytes_ += size;
  try {
    if (allocated_bytes_ <= max_tree_size) return arena_.allocate(std::max<size_t>(size, 1), alignof(void*));
  } catch (const std::bad_alloc&) {
    // The jump must wait until the exception is over.
  }
  siglongjmp(escape_, too_large);
}

void HtmlTree::on_abort(int /*signal*/) {
  if (growing != nullptr) siglongjmp(growing->escape_, aborted);
}

}  // namespace ballpark
