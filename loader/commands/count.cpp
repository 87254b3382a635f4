#include "commands/count.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "ballpark/exact.hpp"
#include "ballpark/format.hpp"
#include "ballpark/space_saving.hpp"
#include "commands/count_run.hpp"
#include "commands/open_ended_counter.hpp"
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

// Past a few, they only wait for the one that reads.
int64_t usual_threads() {
  constexpr int most = 8;
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? std::min(CPU_COUNT(&allowed), most) : most;
}

// Each thread has a counter of its own.
struct Counting {
  size_t threads;
  std::function<void(size_t thread, Values, bool are_tokens)> add;
  std::function<std::string()> merged_answer;
  std::function<const Sketch&()> sketch;  // for --save, after the answer
};

ExitStatus count(const CountOptions& options, const Counting& counting) {
  std::vector<RepeatFilter> filters(counting.threads);
  CountRun run(options, counting.threads, [&](size_t thread, Values values) {
    counting.add(thread, options.top || options.lines ? values : filters[thread].without_recent(values),
                 !options.lines);
  });
  run.count_all();
  if (run.has_read_text()) write_output(counting.merged_answer());
  const ExitStatus status = run.finish("count");
  if (!options.save_path) return status;
  if (status == ExitStatus::done) {
    write_file(*options.save_path, to_bytes(heap_host(), counting.sketch()));
  } else {
    write_message(fmt::format("{} is not written, as the count is incomplete", *options.save_path));
  }
  return status;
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

template <class Make, class Answer>
ExitStatus count_into(int64_t threads, Make make, const CountOptions& options, Answer answer) {
  auto sketches = counters_for(threads, make);
  const auto merged_answer = [&] {
    for (const auto& other : std::span(sketches).subspan(1)) merge(sketches.front(), *other);
    return answer(*sketches.front());
  };
  return count(options, {sketches.size(), adding_to(sketches), merged_answer,
                         [&]() -> const Sketch& { return *sketches.front(); }});
}

constexpr auto estimate_line = [](const auto& sketch) { return fmt::format("{}\n", sketch.estimate()); };

// Copies of it would multiply its memory, so it runs on one thread.
Owned<ExactCounter> exact_counter() { return ExactCounter::create(heap_host()); }

ExitStatus count_linearly(const CountOptions& options, int64_t threads) {
  const int64_t mebibytes = options.bitmap_mebibytes.value_or(1);
  const auto bitmap = [&] {
    return LinearCounter::create(heap_host(), mebibytes * bits_in_mebibyte, options.seed.value_or(0));
  };
  return count_into(std::min(threads, CountOptions::max_bitmap_mebibytes / mebibytes), bitmap, options,
                    [](const LinearCounter& merged) {
                      if (merged.is_full()) {
                        throw std::runtime_error("the bitmap is full: raise --length, or use --method hll");
                      }
                      return estimate_line(merged);
                    });
}

ExitStatus count_open_ended(const CountOptions& options, int64_t threads) {
  auto counters = counters_for(threads, [] { return OpenEndedCounter(bits_in_mebibyte); });
  const auto merged_answer = [&] {
    for (const OpenEndedCounter& other : std::span(counters).subspan(1)) counters.front().merge(other);
    return estimate_line(counters.front());
  };
  return count(options, {counters.size(), adding_to(counters), merged_answer, nullptr});
}

ExitStatus count_distinct(const CountOptions& options) {
  if (options.method == CountMethod::exact) return count_into(1, exact_counter, options, estimate_line);
  const int64_t threads = options.threads.value_or(usual_threads());
  if (options.method == CountMethod::linear ||
      (!options.method && (options.bitmap_mebibytes || options.seed))) {
    return count_linearly(options, threads);
  }
  // Saved sketches are for merging, so their kind must not depend on the data.
  if (options.method != CountMethod::hll && !options.save_path) return count_open_ended(options, threads);
  const auto hll = [] { return Hll::create(heap_host()); };
  return count_into(threads, hll, options, estimate_line);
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
  if (options.method == CountMethod::exact) return count_into(1, exact_counter, options, table);
  // Its answer depends on the order of the values, so it runs on one thread.
  const auto space_saving = [&] {
    return SpaceSaving::create(heap_host(), options.counters.value_or(SpaceSaving::default_counters(k)));
  };
  return count_into(1, space_saving, options, table);
}

void check_saving(const CountOptions& options, const std::string& target) {
  if (options.method == CountMethod::exact) {
    throw UsageError("--save stores a sketch, which --method exact does not make");
  }
  if (target.empty() || target == "-") throw UsageError("--save needs the name of a file");
  for (const std::string& path : options.input.paths) {
    std::error_code no_such_file;
    if (std::filesystem::equivalent(path, target, no_such_file)) {
      throw UsageError(fmt::format("--save {} would overwrite an input", target));
    }
  }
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
  return options.top ? count_top(options, *options.top) : count_distinct(options);
}

}  // namespace ballpark
