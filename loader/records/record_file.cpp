#include "records/record_file.hpp"

#include <fmt/core.h>

#include "input/ascii.hpp"
#include "input/record_signs.hpp"

namespace ballpark {
namespace {

// So many damaged records and no sound one are not a file of records at all.
constexpr int64_t most_damaged_at_start = 20;

// The first line end decides, as a cell may hold another kind.
char line_end_of(std::string_view head) {
  const size_t first = head.find_first_of("\r\n");
  const size_t after = head.find_first_not_of('\r', first);
  return first == std::string_view::npos || (after < head.size() && head[after] == '\n') ? '\n' : '\r';
}

}  // namespace

RecordFile::RecordFile(Source& bytes, std::string_view path, const std::string& encoding,
                       RecordRequest request, DamageListener on_damage)
    : request_(std::move(request)), on_damage_(std::move(on_damage)), decoder_(bytes, encoding) {
  const std::string_view head = text_.peek(Source::usual_piece_size);
  if (ascii::trimmed(head).empty() && head.size() < Source::usual_piece_size) throw NotText("an empty file");
  reader_ = (is_json(path, head) ? json_reader : csv_reader)(text_, line_end_of(head), request_);
}

const Record* RecordFile::next() {
  while (true) {
    record_.values.assign(request_.names.size(), std::nullopt);
    record_.damage.clear();
    if (!reader_->read(record_)) return nullptr;
    ++record_.number;
    if (!record_.damage.empty()) {
      on_damage_(record_);
      if (++damaged_count_ == record_.number && damaged_count_ == most_damaged_at_start) {
        throw InputError(
            fmt::format("its first {} records are damaged, so the rest is not read", damaged_count_));
      }
    } else if (record_.values.front()) {
      return &record_;
    } else {
      valueless_.add(record_.line);
    }
  }
}

Warnings RecordFile::warnings() const {
  Warnings all = decoder_.warnings();
  append(all, reader_->warnings());
  valueless_.tell(fmt::format("records with no '{}', or a null one, are left out", request_.names.front()),
                  all);
  return all;
}

}  // namespace ballpark
