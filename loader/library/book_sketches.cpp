#include "library/book_sketches.hpp"

#include "ballpark/format.hpp"

namespace ballpark {

void BookSketches::add(std::span<const std::string_view> tokens) {
  for (const std::string_view token : tokens) {
    const Key key = Key::padded_text(token);
    ballpark::add(distinct_, key);
    ballpark::add(top_, key);
  }
}

Value BookSketches::stored(const Sketch& sketch) const {
  if (token_count() == 0) return {};
  return Blob{std::string(to_bytes(heap_host(), sketch))};
}

}  // namespace ballpark
