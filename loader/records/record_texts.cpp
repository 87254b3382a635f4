#include "records/record_texts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/stripper.hpp"

namespace ballpark {

// A record at a time, so that a fault in the file loses none before it.
std::string_view RecordTexts::next() {
  const Record* const record = records_.next();
  if (record == nullptr) return {};
  const std::string_view text = record->values.front().value_or("");
  markup_.see(text, record->line);
  piece_.clear();
  // Starting a Stripper costs more than a short record does.
  if (keep_boilerplate_ || !find_marker(text)) {
    piece_ += text;
  } else {
    add_stripped(*record, text);
  }
  return piece_ += '\n';
}

void RecordTexts::add_stripped(const Record& record, std::string_view text) {
  MemorySource source(text, text.size());
  Stripper stripper(source, false);
  for (auto piece = stripper.next(); !piece.empty(); piece = stripper.next()) piece_ += piece;
  for (const Warning& warning : stripper.warnings()) {
    if (std::ranges::count(warnings_, warning.kind, &Warning::kind) > 0) continue;
    warnings_.emplace_back(warning.kind, fmt::format(" (first in the record at line {})", record.line));
  }
}

Warnings RecordTexts::warnings() const {
  Warnings all = warnings_;
  append(all, markup_.warnings());
  return all;
}

}  // namespace ballpark
