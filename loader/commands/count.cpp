#include "commands/count.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include "ballpark/exact.hpp"
#include "ballpark/hll.hpp"
#include "ballpark/linear.hpp"
#include "ballpark/space_saving.hpp"
#include "input/search.hpp"
#include "input/sniff.hpp"
#include "input/walk.hpp"
#include "output/console.hpp"
#include "output/progress.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

using Tokens = std::span<const std::string_view>;

// Hands the tokens of every text to one consumer.
class CountRun final : public InputVisitor {
 public:
  CountRun(const CountOptions& options, std::function<void(Tokens)> consume)
      : options_(options),
        consume_(std::move(consume)),
        progress_(total_input_bytes(options.paths).value_or(0)) {}

  void text(Input& input) override {
    Lookahead bytes(input);
    if (options_.raw_bytes) {
      Tokenizer tokenizer(bytes, options_.tokens, options_.reading.skip_long_words);
      consume_all(input, [&] { return tokenizer.next(); });
      warn(input, tokenizer.warnings());
    } else {
      const std::string_view head = bytes.peek(sniff_size);
      if (const auto kind = non_text_by_content(head); kind && !head.empty()) {
        warn(input,
             {fmt::format("it looks like {}, and is counted as text only because it was named", *kind)});
      }
      Book book(bytes, options_.reading, options_.tokens);
      consume_all(input, [&] { return book.next_tokens(); });
      warn(input, book.warnings());
    }
    has_read_text_ = true;
  }

  void skipped(const std::string& path, const std::string& reason) override {
    write_message(fmt::format("{}: skipped: {}", path, reason));
  }

  void refused(const std::string& path, const std::string& reason) override {
    has_refused_ = true;
    write_message(fmt::format("{}: refused: {}", path, reason));
  }

  bool has_read_text() const { return has_read_text_; }
  bool has_refused() const { return has_refused_; }

 private:
  void consume_all(const Input& input, const std::function<Tokens()>& next) {
    for (Tokens tokens = next(); !tokens.empty(); tokens = next()) {
      consume_(tokens);
      progress_.update(input.progress(), input.path());
    }
  }

  static void warn(const Input& input, const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) write_message(fmt::format("{}: {}", input.path(), warning));
  }

  const CountOptions& options_;
  std::function<void(Tokens)> consume_;
  ProgressBar progress_;
  bool has_read_text_ = false;
  bool has_refused_ = false;
};

// A repeat tells a distinct count nothing, and most words of a text are short ones that came just before.
// Dropping those costs less than hashing them. No step branches on a token.
class RepeatFilter {
 public:
  Tokens without_recent(Tokens tokens) {
    static_assert(std::endian::native == std::endian::little && Tokenizer::padded_size >= sizeof(uint64_t));
    kept_.resize(std::max(kept_.size(), tokens.size()));
    std::string_view* end = kept_.data();
    uint64_t* const recent = recent_.data();
    for (const std::string_view token : tokens) {
      // No token holds a zero byte, so below eight bytes this number is the token's alone.
      const uint64_t bytes =
          load_unaligned<uint64_t>(token.data()) & masks[std::min<size_t>(token.size(), 8)];
      uint64_t& slot = recent[bytes * 0x9e3779b97f4a7c15 >> (64 - slot_bits)];
      *end = token;
      end += any_true(slot != bytes, token.size() >= 8) ? 1 : 0;
      slot = bytes;
    }
    return {kept_.data(), end};
  }

 private:
  static constexpr unsigned slot_bits = 13;
  static constexpr std::array<uint64_t, 9> masks{0,
                                                 0xff,
                                                 0xffff,
                                                 0xffffff,
                                                 0xffffffff,
                                                 0xffffffffff,
                                                 0xffffffffffff,
                                                 0xffffffffffffff,
                                                 0xffffffffffffffff};

  std::vector<uint64_t> recent_ = std::vector<uint64_t>(size_t{1} << slot_bits);
  std::vector<std::string_view> kept_;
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
  walk_inputs(options.paths, run, {.trust_named_files = true});
  write_status_line("");
  if (run.has_read_text()) {
    write_output(answer(*sketch));
  } else if (!run.has_refused()) {
    write_message("found no text to count");
  }
  return run.has_read_text() && !run.has_refused() ? ExitStatus::done : ExitStatus::failed;
}

ExitStatus count_distinct(const CountOptions& options) {
  const auto integer = [](const auto& sketch) { return fmt::format("{}\n", sketch.estimate()); };
  if (options.method == CountMethod::exact)
    return count_into(ExactCounter::create(heap_host()), options, integer);
  if (options.method == CountMethod::hll) return count_into(Hll::create(heap_host()), options, integer);

  constexpr int64_t bits_in_mebibyte = int64_t{8} << 20U;
  return count_into(
      LinearCounter::create(heap_host(), options.bitmap_mebibytes * bits_in_mebibyte, options.seed), options,
      [&](const LinearCounter& bitmap) {
        if (bitmap.is_full())
          throw std::runtime_error("the bitmap is full: raise --length, or use --method hll");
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
  if (options.method == CountMethod::exact)
    return count_into(ExactCounter::create(heap_host()), options, table);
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
