#include "records/record_texts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/stripper.hpp"

namespace ballpark {

std::string_view RecordTexts::next() {
  gather();
  if (piece_.empty() && failure_) std::rethrow_exception(failure_);
  // Each search costs more to start than a short record does to read, so they are made over many at once.
  const bool has_markup = markup_.is_news(piece_);
  const bool has_marker = !keep_boilerplate_ && find_marker(piece_);
  if (!has_markup && !has_marker) return piece_;

  stripped_.clear();
  size_t start = 0;
  for (const auto& [size, line] : gathered_) {
    const std::string_view text = std::string_view(piece_).substr(start, size);
    start += size + 1;
    markup_.see(text, line);
    if (has_marker && find_marker(text)) {
      add_stripped(line, text);
    } else {
      stripped_ += text;
    }
    stripped_ += '\n';
  }
  return stripped_;
}

// A fault in the file waits, so that it loses no record before it.
void RecordTexts::gather() {
  constexpr size_t piece_size = size_t{8} << 10U;
  piece_.clear();
  gathered_.clear();
  try {
    while (piece_.size() < piece_size && !has_ended_) {
      const Record* const record = records_.next();
      has_ended_ = record == nullptr;
      if (has_ended_) break;
      const std::string_view text = record->values.front().value_or("");
      piece_.append(text) += '\n';
      gathered_.emplace_back(text.size(), record->line);
    }
  } catch (const InputError&) {
    failure_ = std::current_exception();
    has_ended_ = true;
  }
}

void RecordTexts::add_stripped(int64_t line, std::string_view text) {
  MemorySource source(text, text.size());
  Stripper stripper(source, false);
  for (auto piece = stripper.next(); !piece.empty(); piece = stripper.next()) stripped_ += piece;
  for (const Warning& warning : stripper.warnings()) {
    if (std::ranges::count(warnings_, warning.kind, &Warning::kind) > 0) continue;
    warnings_.emplace_back(warning.kind, fmt::format(" (first in the record at line {})", line));
  }
}

Warnings RecordTexts::warnings() const {
  Warnings all = warnings_;
  append(all, markup_.warnings());
  return all;
}

}  // namespace ballpark
