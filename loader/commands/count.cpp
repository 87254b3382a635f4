#include "commands/count.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include "ballpark/exact.hpp"
#include "ballpark/hll.hpp"
#include "ballpark/linear.hpp"
#include "ballpark/space_saving.hpp"
#include "commands/input_run.hpp"
#include "input/sniff.hpp"
#include "output/console.hpp"
#include "text/repeat_filter.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

using Tokens = std::span<const std::string_view>;

// Hands the tokens of every text to one consumer.
class CountRun final : public InputRun {
 public:
  CountRun(const CountOptions& options, std::function<void(Tokens)> consume)
      : InputRun(options.paths), options_(options), consume_(std::move(consume)) {}

 private:
  void read(Input& input) override {
    Lookahead bytes(input);
    if (options_.raw_bytes) {
      Tokenizer tokenizer(bytes, options_.tokens, options_.reading.skip_long_words);
      consume_all(input, [&] { return tokenizer.next(); });
      warn(input, tokenizer.warnings());
      return;
    }
    const std::string_view head = bytes.peek(sniff_size);
    if (const auto kind = non_text_by_content(head); kind && !head.empty()) {
      warn(input, std::array{fmt::format("it looks like {}, and is counted as text only because it was named",
                                         *kind)});
    }
    Book book(bytes, options_.reading, options_.tokens);
    consume_all(input, [&] { return book.next_tokens(); });
    warn(input, book.warnings());
  }

  void consume_all(const Input& input, const std::function<Tokens()>& next) {
    for (Tokens tokens = next(); !tokens.empty(); tokens = next()) {
      consume_(tokens);
      show_progress(input.progress(), input);
    }
  }

  const CountOptions& options_;
  std::function<void(Tokens)> consume_;
};

template <class S>
void add_all(Owned<S>& sketch, Tokens tokens) {
  static_assert(Tokenizer::padded_size >= sizeof(Key::Block));
  if constexpr (std::is_same_v<S, LinearCounter>) {
    // With the hashes ready, the bitmap's cache misses overlap.
    std::array<uint64_t, 256> hashes{};
    while (!tokens.empty()) {
      const size_t count = std::min(tokens.size(), hashes.size());
      for (size_t i = 0; i < count; ++i) hashes[i] = Key::padded_text(tokens[i]).hash();
      add_hashes(sketch, std::span(hashes).first(count));
      tokens = tokens.subspan(count);
    }
  } else {
    for (const std::string_view token : tokens) add(sketch, Key::padded_text(token));
  }
}

// Fills the sketch, and prints what `answer` makes of it.
template <class S, class Answer>
ExitStatus count_into(Owned<S> sketch, const CountOptions& options, Answer answer) {
  RepeatFilter filter;
  CountRun run(options,
               [&](Tokens tokens) { add_all(sketch, options.top ? tokens : filter.without_recent(tokens)); });
  run.walk({.trust_named_files = true});
  if (run.has_read_text()) write_output(answer(*sketch));
  return run.finish("count");
}

ExitStatus count_distinct(const CountOptions& options) {
  const auto integer = [](const auto& sketch) { return fmt::format("{}\n", sketch.estimate()); };
  if (options.method == CountMethod::exact) {
    return count_into(ExactCounter::create(heap_host()), options, integer);
  }
  if (options.method == CountMethod::hll) return count_into(Hll::create(heap_host()), options, integer);

  constexpr int64_t bits_in_mebibyte = int64_t{8} << 20U;
  return count_into(
      LinearCounter::create(heap_host(), options.bitmap_mebibytes * bits_in_mebibyte, options.seed), options,
      [&](const LinearCounter& bitmap) {
        if (bitmap.is_full()) {
          throw std::runtime_error("the bitmap is full: raise --length, or use --method hll");
        }
        return integer(bitmap);
      });
}

ExitStatus count_top(const CountOptions& options, int64_t k) {
  const auto table = [&](const auto& sketch) {
    Table top{"top", "", {{"rank"}, {"item"}, {"count"}, {"error"}, {"guaranteed"}}};
    for (const RankedItem& ranked : sketch.top(heap_host(), k)) {
      top.rows.push_back(
          {top.rows.size() + 1, ranked.item.bytes(), ranked.count, ranked.error, ranked.guaranteed});
    }
    return render(top, options.format);
  };
  if (options.method == CountMethod::exact) {
    return count_into(ExactCounter::create(heap_host()), options, table);
  }
  const int64_t counters = options.counters.value_or(SpaceSaving::default_counters(k));
  return count_into(SpaceSaving::create(heap_host(), counters), options, table);
}

}  // namespace

void CountOptions::use_uniq_wc_rule(int64_t character_bits) {
  raw_bytes = character_bits <= 8;
  tokens.alphabet = raw_bytes ? Alphabet::ascii : Alphabet::unicode;
  tokens.word_rule = WordRule::word_characters;
  reading.keep_boilerplate = true;
}

ExitStatus run_count(const CountOptions& options) {
  if (options.raw_bytes && !options.reading.encoding.empty()) {
    throw UsageError("--bits 8 reads bytes, so it takes no --encoding");
  }
  if (options.counters && (!options.top || *options.counters < *options.top)) {
    throw UsageError("--counters needs --top, and must be at least as large");
  }
  return options.top ? count_top(options, *options.top) : count_distinct(options);
}

}  // namespace ballpark
