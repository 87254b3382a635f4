#include "commands/input_run.hpp"

#include <fmt/core.h>

#include "output/console.hpp"

namespace ballpark {

InputRun::InputRun(std::span<const std::string> paths)
    : paths_(paths), progress_(total_input_bytes(paths).value_or(0)) {}

void InputRun::walk(const WalkOptions& options) {
  walk_inputs(paths_, *this, options);
  write_status_line("");
}

ExitStatus InputRun::finish(std::string_view verb) const {
  if (!has_read_text_ && refused_ == 0) write_message(fmt::format("found no text to {}", verb));
  return has_read_text_ && refused_ == 0 ? ExitStatus::done : ExitStatus::failed;
}

void InputRun::warn(const Input& input, std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) write_message(fmt::format("{}: {}", input.path(), warning));
}

void InputRun::text(Input& input) {
  read(input);
  has_read_text_ = true;
  show_progress(input.progress(), input);
}

void InputRun::skipped(const std::string& path, const std::string& reason) {
  ++skipped_;
  write_message(fmt::format("{}: skipped: {}", path, reason));
}

void InputRun::refused(const std::string& path, const std::string& reason) {
  ++refused_;
  write_message(fmt::format("{}: refused: {}", path, reason));
}

}  // namespace ballpark
