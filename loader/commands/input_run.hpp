#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "commands/exit_status.hpp"
#include "commands/input_options.hpp"
#include "input/walk.hpp"
#include "output/progress.hpp"
#include "output/warning_log.hpp"
#include "records/record_file.hpp"
#include "text/stopwords.hpp"

namespace ballpark {

// Empty if the options name none. Writes its warnings, and throws if it cannot be read.
StopList stop_list_of(const InputOptions& options);

// A command's walk over its inputs, as the user sees it: a progress bar, a line for each file that is
// refused, the warnings, and an exit status.
class InputRun : public InputVisitor {
 public:
  explicit InputRun(const InputOptions& options) : options_(options), log_(options.verbose) {}

  // The paths and the patterns are those of the options.
  void walk(WalkOptions options);

  int64_t skipped_count() const { return skipped_; }
  int64_t refused_count() const { return refused_; }
  bool has_read_text() const { return has_read_text_; }

  // Failure if a file was refused, or if there was no text to `verb`, which it then says.
  ExitStatus finish(std::string_view verb) const;

 protected:
  // An InputError refuses this text alone.
  virtual void read(Input& input) = 0;
  virtual void before_first_input() {}
  virtual void after_last_input() {}

  const WalkPlan& plan() const { return plan_; }
  void show_progress(uint64_t bytes, const Input& input);
  void warn(const std::string& subject, const Warnings& warnings);
  void refuse_record(const std::string& path, int64_t line, const std::string& cause);
  // Throws NotText for an input that is no file of records, unless it was named.
  std::unique_ptr<RecordFile> open_records(Input& input, RecordRequest request,
                                           RecordFile::DamageListener on_damage) const;
  // Damaged records are refused, each with its line.
  std::unique_ptr<RecordFile> open_records(Input& input, RecordRequest request);
  void warn_if_records(const Input& input);
  void skip_as_edition(const std::string& path, const std::string& plain_path);

 private:
  void begin(const WalkPlan& plan) final;
  void text(Input& input) final;
  void skipped(const std::string& path, const std::string& reason) final;
  void refused(const std::string& path, const std::string& reason) final;

  const InputOptions& options_;
  WalkPlan plan_;
  std::optional<ProgressBar> progress_;
  WarningLog log_;
  int64_t skipped_ = 0;
  int64_t refused_ = 0;
  bool has_read_text_ = false;
};

}  // namespace ballpark
