#include "commands/count.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"
#include "commands/count_answer.hpp"
#include "commands/count_run.hpp"
#include "commands/open_ended_counter.hpp"
#include "commands/thread_count.hpp"
#include "input/clue.hpp"
#include "input/interrupt.hpp"
#include "input/sniff.hpp"
#include "output/console.hpp"
#include "text/repeat_filter.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

using Values = CountRun::Values;

constexpr int64_t bits_in_mebibyte = int64_t{8} << 20U;

[[gnu::always_inline]] inline Key key_of(std::string_view value, bool is_token) {
  static_assert(Tokenizer::padded_size >= sizeof(Key::Block));
  return is_token ? Key::padded_text(value) : Key::text(value);
}

template <class S>
void add_values(Owned<S>& sketch, Values values, bool are_tokens) {
  for (const std::string_view value : values) add(sketch, key_of(value, are_tokens));
}

// A batch is hashed while the bitmap's cache misses are served.
template <class Add>
void add_as_hashes(const Owned<LinearCounter>& bitmap, Values values, bool are_tokens, Add add_batch) {
  std::array<uint64_t, 256> hashes{};
  while (!values.empty()) {
    const size_t count = std::min(values.size(), hashes.size());
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = key_of(values[i], are_tokens).hash();
      bitmap->prefetch(hashes[i]);
    }
    add_batch(std::span(hashes).first(count));
    values = values.subspan(count);
  }
}

void add_values(Owned<LinearCounter>& bitmap, Values values, bool are_tokens) {
  add_as_hashes(bitmap, values, are_tokens,
                [&](std::span<const uint64_t> hashes) { add_hashes(bitmap, hashes); });
}

void add_values(OpenEndedCounter& counter, Values values, bool are_tokens) {
  add_as_hashes(counter.bitmap(), values, are_tokens,
                [&](std::span<const uint64_t> hashes) { counter.add(hashes); });
}

// Each thread has a counter of its own.
struct Counting {
  size_t threads;
  std::function<void(size_t thread, Values, bool are_tokens)> add;
  // Gives up the counters as one sketch, which is to join the saved one if that is not null.
  std::function<Owned<>(const Sketch* saved)> merged;
};

Owned<> result_of(const Counting& counting, std::optional<Owned<>>& saved) {
  Owned<> counted = counting.merged(saved ? saved->get() : nullptr);
  if (!saved) return counted;
  if (counted->kind == Kind::exact) throw std::runtime_error("--method exact cannot count saved sketches");
  if (!is_empty(*counted)) merge_any(*saved, *counted);
  return std::move(*saved);
}

ExitStatus count(const CountOptions& options, const Counting& counting) {
  std::vector<RepeatFilter> filters(counting.threads);
  const bool are_tokens = options.counts_tokens();
  CountRun run(options, counting.threads, [&](size_t thread, Values values) {
    counting.add(thread, options.top || !are_tokens ? values : filters[thread].without_recent(values),
                 are_tokens);
  });
  run.count_all();
  const Owned<> result = result_of(counting, run.saved());
  if (run.has_read_text()) print_answer(*result, options);
  const ExitStatus status = run.finish("count");
  if (options.save_path && status == ExitStatus::done) {
    write_file(*options.save_path, to_bytes(heap_host(), *result));
  } else if (options.save_path) {
    write_message(fmt::format("{} is not written, as the count is incomplete", *options.save_path));
  }
  return status == ExitStatus::done && was_interrupted() ? ExitStatus::interrupted : status;
}

template <class Make>
auto counters_for(int64_t threads, Make make) {
  std::vector<decltype(make())> counters;
  while (std::ssize(counters) < threads) counters.push_back(make());
  return counters;
}

template <class Counter>
auto adding_to(std::vector<Counter>& counters) {
  return [&counters](size_t thread, Values values, bool are_tokens) {
    add_values(counters[thread], values, are_tokens);
  };
}

template <class Make>
ExitStatus count_into(int64_t threads, Make make, const CountOptions& options) {
  auto sketches = counters_for(threads, make);
  const auto merged = [&](const Sketch* /*saved*/) -> Owned<> {
    for (const auto& other : std::span(sketches).subspan(1)) merge(sketches.front(), *other);
    return std::move(sketches.front());
  };
  return count(options, {sketches.size(), adding_to(sketches), merged});
}

// Copies of it would multiply its memory, so it runs on one thread.
ExitStatus count_exactly(const CountOptions& options) {
  return count_into(
      1, [] { return ExactCounter::create(heap_host()); }, options);
}

ExitStatus count_open_ended(const CountOptions& options, int64_t threads) {
  auto counters = counters_for(threads, [] { return OpenEndedCounter(bits_in_mebibyte); });
  const auto merged = [&](const Sketch* saved) {
    for (const OpenEndedCounter& other : std::span(counters).subspan(1)) counters.front().merge(other);
    return std::move(counters.front()).result(saved != nullptr && saved->kind == Kind::hll);
  };
  return count(options, {counters.size(), adding_to(counters), merged});
}

ExitStatus count_distinct(const CountOptions& options) {
  const int64_t mebibytes = options.bitmap_mebibytes.value_or(1);
  const int64_t threads = thread_count(options.threads, mebibytes << 20U);
  if (options.method == CountMethod::linear ||
      (!options.method && (options.bitmap_mebibytes || options.seed))) {
    const auto bitmap = [&] {
      return LinearCounter::create(heap_host(), mebibytes * bits_in_mebibyte, options.seed.value_or(0));
    };
    return count_into(std::min(threads, CountOptions::max_bitmap_mebibytes / mebibytes), bitmap, options);
  }
  // Saved sketches are for merging, so their kind must not depend on the data.
  if (options.method != CountMethod::hll && !options.save_path) return count_open_ended(options, threads);
  return count_into(
      threads, [] { return Hll::create(heap_host()); }, options);
}

// Its answer depends on the order of the values, so it runs on one thread.
ExitStatus count_top(const CountOptions& options, int64_t k) {
  const auto space_saving = [&] {
    return SpaceSaving::create(heap_host(), options.counters.value_or(SpaceSaving::default_counters(k)));
  };
  return count_into(1, space_saving, options);
}

// In `--save *.log` the shell makes the first log the target.
void check_saving(const CountOptions& options, const std::string& target) {
  namespace fs = std::filesystem;
  if (options.method == CountMethod::exact) {
    throw UsageError("--save stores a sketch, which --method exact does not make");
  }
  if (target.empty() || target == "-") throw UsageError("--save needs the name of a file");
  std::error_code no_such_file;
  const bool has_content = fs::is_regular_file(target, no_such_file) && fs::file_size(target) > 0;
  if (has_content && binary_by_content(File::open(target)->next()) == kinds::sketch) return;
  for (const std::string& path : options.input.paths) {
    if (fs::equivalent(path, target, no_such_file)) {
      throw UsageError(fmt::format("--save {} would overwrite an input", target));
    }
  }
  if (has_content)
    throw UsageError(fmt::format("--save {} would overwrite a file that is not a sketch", target));
}

}  // namespace

void CountOptions::use_uniq_wc_rule(int64_t character_bits) {
  raw_bytes = character_bits <= 8;
  input.tokens.alphabet = raw_bytes ? Alphabet::ascii : Alphabet::unicode;
  input.tokens.word_rule = WordRule::word_characters;
  input.reading.keep_boilerplate = true;
}

ExitStatus run_count(const CountOptions& options) {
  if (options.raw_bytes && !options.input.reading.encoding.empty()) {
    throw UsageError("--bits 8 reads bytes, so it takes no --encoding");
  }
  if (options.counters && (!options.top || *options.counters < *options.top)) {
    throw UsageError("--counters needs --top, and must be at least as large");
  }
  if (options.save_path) check_saving(options, *options.save_path);
  if (options.method == CountMethod::exact) return count_exactly(options);
  return options.top ? count_top(options, *options.top) : count_distinct(options);
}

}  // namespace ballpark
