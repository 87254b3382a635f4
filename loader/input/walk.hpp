#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "input/patterns.hpp"

namespace ballpark {

struct WalkPlan {
  std::optional<uint64_t> total_bytes = 0;  // on disk; none if there is a pipe to read
  bool has_documents = false;               // by their names, and not looking into archives
};

class InputVisitor {
 public:
  virtual ~InputVisitor() = default;

  virtual void begin(const WalkPlan& plan) = 0;
  // An InputError that escapes goes to failed(), and the walk goes on. Any other exception ends the walk.
  virtual void text(Input& input) = 0;
  // Not a book. `reason` reads like "a PDF document".
  virtual void skipped(const std::string& path, const std::string& reason) = 0;
  // Missing, unreadable, damaged or past a limit.
  virtual void refused(const std::string& path, const std::string& reason) = 0;

  // Skips the input if it is NotText, and otherwise refuses it.
  void failed(const std::string& path, const InputError& error);
};

struct WalkOptions {
  // A file named directly, or standard input, is text whatever it holds, unless it is an archive.
  bool trust_named_files = false;
  // Never opened when met in a folder. Closing a SQLite database would drop this process's locks on it.
  std::vector<std::string> files_in_use{};
  std::string metadata_file{};  // no book either
  // If not, a document is no more than its bytes.
  bool read_documents = true;
  Patterns patterns{};
};

// Visits files, folders, archives and "-" in the order given, and a folder's entries in bytewise order.
// Documents come last, so that it is known by then whether they repeat a plain text.
void walk_inputs(std::span<const std::string> paths, InputVisitor& visitor, const WalkOptions& options = {});

}  // namespace ballpark
