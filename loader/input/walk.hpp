#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/input.hpp"

namespace ballpark {

class InputVisitor {
 public:
  virtual ~InputVisitor() = default;

  // An InputError that escapes goes to refused(), and the walk goes on. Any other exception ends the walk.
  virtual void text(Input& input) = 0;
  // Not plain text. `reason` reads like "a PDF document".
  virtual void skipped(const std::string& path, const std::string& reason) = 0;
  // Missing, unreadable, damaged or past a limit.
  virtual void refused(const std::string& path, const std::string& reason) = 0;
};

struct WalkOptions {
  // A file named directly, or standard input, is text whatever it holds, unless it is an archive.
  bool trust_named_files = false;
  // Never opened when met in a folder. Closing a SQLite database would drop this process's locks on it.
  std::vector<std::string> files_in_use{};
};

// Visits files, folders, archives and "-" in the order given, and a folder's entries in bytewise order.
void walk_inputs(std::span<const std::string> paths, InputVisitor& visitor, const WalkOptions& options = {});

// The size on disk of what a walk would read; none if that includes a pipe.
std::optional<uint64_t> total_input_bytes(std::span<const std::string> paths);

}  // namespace ballpark
