#include "library/book_text.hpp"

namespace ballpark {

TextSummary::TextSummary(const BookReader& reader, const BookSketches& sketches)
    : metadata(reader.metadata()),
      encoding(reader.encoding()),
      warnings(reader.warnings()),
      token_count(sketches.token_count()),
      distinct_sketch(sketches.distinct_sketch()),
      topk_sketch(sketches.topk_sketch()) {}

SmallBook read_small_book(BookReader& reader, const ReadOptions& options, Tokenizer& tokenizer,
                          const TokenWatcher& observe) {
  reader.start(options, tokenizer);
  BookSketches sketches;
  TokenBatch batch(1);
  for (auto tokens = reader.next_tokens(); !tokens.empty(); tokens = reader.next_tokens()) {
    sketches.add(tokens);
    if (observe) observe(tokens);
    batch.append(tokens, tokenizer.positions());
  }
  return {std::move(batch), {reader, sketches}};
}

}  // namespace ballpark
