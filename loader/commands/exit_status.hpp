#pragma once

#include <stdexcept>

namespace ballpark {

enum class ExitStatus { done = 0, failed = 1, wrong_usage = 2, interrupted = 130 };

// Ends the program with ExitStatus::wrong_usage. Any other exception ends it with ExitStatus::failed.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace ballpark
