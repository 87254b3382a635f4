#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "commands/exit_status.hpp"
#include "input/walk.hpp"
#include "output/progress.hpp"

namespace ballpark {

// A command's walk over its inputs, as the user sees it: a progress bar, a line for each file that needs one,
// and an exit status.
class InputRun : public InputVisitor {
 public:
  explicit InputRun(std::span<const std::string> paths);

  void walk(const WalkOptions& options);

  int64_t skipped_count() const { return skipped_; }
  int64_t refused_count() const { return refused_; }
  bool has_read_text() const { return has_read_text_; }

  // Failure if a file was refused, or if there was no text to `verb`, which it then says.
  ExitStatus finish(std::string_view verb) const;

 protected:
  // An InputError refuses this text alone.
  virtual void read(Input& input) = 0;

  void show_progress(uint64_t bytes, const Input& input) { progress_.update(bytes, input.path()); }
  static void warn(const Input& input, std::span<const std::string> warnings);

 private:
  void text(Input& input) final;
  void skipped(const std::string& path, const std::string& reason) final;
  void refused(const std::string& path, const std::string& reason) final;

  std::span<const std::string> paths_;
  ProgressBar progress_;
  int64_t skipped_ = 0;
  int64_t refused_ = 0;
  bool has_read_text_ = false;
};

}  // namespace ballpark
