#pragma once

#include <functional>

#include "database/token_writer.hpp"
#include "document/book_reader.hpp"
#include "library/book_sketches.hpp"
#include "text/tokenizer.hpp"

// What comes of reading a book. None of it needs the database, so it may be done on any thread.
namespace ballpark {

// A longer text is streamed, and never held whole.
inline constexpr uint64_t small_book_bytes = uint64_t{256} << 10U;

using TokenWatcher = std::function<void(std::span<const std::string_view>)>;

struct TextSummary {
  // For when the reader has given its last token.
  TextSummary(const BookReader& reader, const BookSketches& sketches);

  Metadata metadata;
  std::string encoding;
  Warnings warnings;
  int64_t token_count;
  Value distinct_sketch;
  Value topk_sketch;
};

struct SmallBook {
  TokenBatch tokens;
  TextSummary summary;
};

// `observe` may be empty. Throws InputError.
SmallBook read_small_book(BookReader& reader, const ReadOptions& options, Tokenizer& tokenizer,
                          const TokenWatcher& observe);

}  // namespace ballpark
