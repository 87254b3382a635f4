#include "records/value_oddities.hpp"

#include "input/utf8.hpp"
#include "text/icu.hpp"

namespace ballpark {

void ValueOddities::see(std::string_view value, int64_t line) {
  if (value.empty()) empty_.add(line);
  if (value.starts_with(' ') || value.ends_with(' ')) padded_.add(line);
  if (utf8::ascii_prefix_size(value) == value.size()) return;
  if (to_nfc(value) != value) decomposed_.add(line);
  if (value.find("\u00a0") != std::string_view::npos) with_hard_spaces_.add(line);
}

Warnings ValueOddities::warnings() const {
  Warnings all;
  empty_.tell("empty cells count as the empty value", all);
  padded_.tell("some values start or end with a space, and differ from those without", all);
  decomposed_.tell("some values have accents as separate characters, and differ from their usual spelling",
                   all);
  with_hard_spaces_.tell("some values have no-break spaces, and differ from those with plain ones", all);
  return all;
}

}  // namespace ballpark
