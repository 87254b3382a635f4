#include "commands/input_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/console.hpp"

namespace ballpark {

StopList stop_list_of(const InputOptions& options) {
  if (!options.stopwords_path) return {};
  const std::string subject = "--stopwords " + *options.stopwords_path;
  try {
    StopList list = read_stopwords(*options.stopwords_path, options.tokens);
    for (const Warning& warning : list.warnings) write_message(fmt::format("{}: {}", subject, warning.text));
    return list;
  } catch (const InputError& error) {
    throw std::runtime_error(fmt::format("{}: {}", subject, error.what()));
  }
}

void InputRun::walk(WalkOptions options) {
  options.patterns = options_.patterns;
  try {
    walk_inputs(options_.paths, *this, options);
    after_last_input();
  } catch (...) {
    log_.flush();
    throw;
  }
  log_.flush();
  write_status_line("");
}

ExitStatus InputRun::finish(std::string_view verb) const {
  if (!has_read_text_ && refused_ == 0) write_message(fmt::format("found no text to {}", verb));
  return has_read_text_ && refused_ == 0 ? ExitStatus::done : ExitStatus::failed;
}

void InputRun::show_progress(uint64_t bytes, const Input& input) {
  if (progress_) progress_->update(bytes, input.path());
}

void InputRun::warn(const std::string& subject, const Warnings& warnings) {
  for (const Warning& warning : warnings) log_.add(subject, warning);
}

void InputRun::refuse_record(const std::string& path, int64_t line, const std::string& cause) {
  refused(fmt::format("{}, line {}", path, line), cause);
}

std::unique_ptr<RecordFile> InputRun::open_records(Input& input, RecordRequest request,
                                                   RecordFile::DamageListener on_damage) const {
  constexpr const char* no_records = "not a file of records";
  if (input.form() != Form::plain) throw NotText(no_records);
  request.table = options_.table;
  try {
    return std::make_unique<RecordFile>(input, input.path(), options_.reading.encoding, std::move(request),
                                        std::move(on_damage));
  } catch (const UnknownColumn&) {
    if (input.looks_like_records() || std::ranges::count(options_.paths, input.path()) > 0) throw;
    throw NotText(no_records);
  }
}

std::unique_ptr<RecordFile> InputRun::open_records(Input& input, RecordRequest request) {
  return open_records(input, std::move(request), [this, &input](const Record& record) {
    refuse_record(input.path(), record.line, record.damage);
  });
}

void InputRun::warn_if_records(const Input& input) {
  if (!input.looks_like_records()) return;
  warn(input.path(),
       {{"it looks like CSV or JSON Lines, and is read as plain text, with its names and escapes; "
         "--text-column NAME reads one column"}});
}

void InputRun::skip_as_edition(const std::string& path, const std::string& plain_path) {
  ++skipped_;
  log_.add(path, {"skipped: an edition of a plain text", ", " + plain_path});
}

void InputRun::begin(const WalkPlan& plan) {
  plan_ = plan;
  progress_.emplace(plan.total_bytes.value_or(0));
  before_first_input();
}

void InputRun::text(Input& input) {
  read(input);
  has_read_text_ = true;
  show_progress(input.progress(), input);
}

void InputRun::skipped(const std::string& path, const std::string& reason) {
  ++skipped_;
  log_.add(path, "skipped: " + reason);
}

void InputRun::refused(const std::string& path, const std::string& reason) {
  ++refused_;
  write_message(fmt::format("{}: refused: {}", path, reason));
}

}  // namespace ballpark
