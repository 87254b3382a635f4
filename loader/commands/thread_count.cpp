#include "commands/thread_count.hpp"

#include <sched.h>
#include <sys/resource.h>

#include <algorithm>

namespace ballpark {
namespace {

// Past a few, they only wait for the one that reads.
int64_t usual_threads() {
  constexpr int most = 8;
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? std::min(CPU_COUNT(&allowed), most) : most;
}

std::optional<int64_t> limit_on(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
  return static_cast<int64_t>(limit.rlim_cur);
}

}  // namespace

int64_t thread_count(std::optional<int64_t> asked, int64_t bytes_each) {
  // glibc maps this much to set up a thread's heap. The first thread's share is the program and its
  // libraries.
  constexpr int64_t heap_reserve = int64_t{128} << 20U;
  const int64_t wanted = asked.value_or(usual_threads());
  const std::optional<int64_t> space = limit_on(RLIMIT_AS);
  if (!space) return wanted;
  return std::clamp<int64_t>(*space / (heap_reserve + limit_on(RLIMIT_STACK).value_or(0) + bytes_each), 1,
                             wanted);
}

}  // namespace ballpark
