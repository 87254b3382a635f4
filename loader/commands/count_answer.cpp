#include "commands/count_answer.hpp"

#include <fmt/core.h>

#include "ballpark/any_sketch.hpp"
#include "output/console.hpp"

namespace ballpark {
namespace {

constexpr double confidence = 0.95;

// A sketch that SQL saved may hold numbers.
Cell cell_of(const Key& item) {
  if (item.type() == KeyType::integer) return item.as_integer();
  if (item.type() == KeyType::real) return fmt::format("{}", item.as_real());
  return item.bytes();
}

void print_top(const Sketch& sketch, int64_t k, Format format) {
  Table top{
      "top", "", {{"rank"}, {.name = "item", .may_shorten = true}, {"count"}, {"error"}, {"guaranteed"}}};
  top.width = output_width();
  bool is_any_sure = false;
  visit(sketch, [&](const auto& counter) {
    if constexpr (requires { counter.top(heap_host(), k); }) {
      for (const RankedItem& ranked : counter.top(heap_host(), k)) {
        top.rows.push_back(
            {top.rows.size() + 1, cell_of(ranked.item), ranked.count, ranked.error, ranked.guaranteed});
        is_any_sure = is_any_sure || ranked.guaranteed;
      }
    } else {
      throw std::runtime_error(fmt::format("--top needs sketches that were saved with --top, not of kind {}",
                                           name_of(sketch.kind)));
    }
  });
  write_output(render(top, format));
  if (!top.rows.empty() && !is_any_sure) {
    write_message(
        "no item is sure to be among the most frequent; count with more --counters, or --method exact");
  }
}

Interval bounds_of(const Sketch& sketch) {
  return visit(sketch, [](const auto& counter) -> Interval {
    if constexpr (requires { counter.interval(confidence); }) {
      return counter.interval(confidence);
    } else {
      return {counter.estimate(), counter.estimate()};
    }
  });
}

void check_counts_distinct(const Sketch& sketch) {
  if (sketch.kind == Kind::space_saving) throw std::runtime_error("the sketches hold a top k; give --top N");
  if (sketch.kind == Kind::linear && as<LinearCounter>(sketch).is_full()) {
    throw std::runtime_error("the bitmap is full: raise --length, or use --method hll");
  }
}

}  // namespace

void print_answer(const Sketch& sketch, const CountOptions& options) {
  if (options.top) return print_top(sketch, *options.top, options.format);
  check_counts_distinct(sketch);
  if (!options.bounds) return write_output(fmt::format("{}\n", estimate(sketch)));
  const auto [lower, upper] = bounds_of(sketch);
  const Table table{"bounds", "", {{"estimate"}, {"lower"}, {"upper"}}, {{estimate(sketch), lower, upper}}};
  write_output(render(table, options.format));
}

}  // namespace ballpark
