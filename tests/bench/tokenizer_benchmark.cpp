#include <benchmark/benchmark.h>

#include <random>
#include <string>
#include <vector>

#include "text/book.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

using Words = std::vector<std::string_view>;

const Words ascii{"The",        "of", "a",       "and",    "harbour,", "wasn't",
                  "lighthouse", "in", "tide.\n", "Keeper", "by",       "slowly"};
const Words accented{"Le",        "de", "à",        "et",      "était,", "l’eau",
                     "lentement", "un", "marée.\n", "Gardien", "par",    "phare"};
const Words cyrillic{"Он",       "и",   "в",         "на",         "гавань,", "не",
                     "медленно", "был", "прилив.\n", "Смотритель", "маяк"};

// In random order, so that the branch predictor cannot learn the lengths.
std::string text_of(const Words& words) {
  std::mt19937 random(1);
  std::string text;
  while (text.size() < size_t{4} << 20U) text.append(words[random() % words.size()]).append(" ");
  return text;
}

template <class Read>
void measure(benchmark::State& state, const Words& words, Read read) {
  const std::string text = text_of(words);
  while (state.KeepRunning()) {
    MemorySource source(text);
    read(source);
  }
  state.SetBytesProcessed(state.iterations() * static_cast<int64_t>(text.size()));
}

void read_book(benchmark::State& state, const Words& words) {
  measure(state, words, [](Source& source) {
    Book book(source, {}, {});
    while (!book.next_tokens().empty()) benchmark::ClobberMemory();
  });
}

void tokenize(benchmark::State& state, ByteScan scan) {
  measure(state, ascii, [scan](Source& source) {
    Tokenizer tokenizer(source, {}, false, scan);
    while (!tokenizer.next().empty()) benchmark::ClobberMemory();
  });
}

BENCHMARK_CAPTURE(read_book, ascii, ascii);
BENCHMARK_CAPTURE(read_book, accented, accented);
BENCHMARK_CAPTURE(read_book, cyrillic, cyrillic);
BENCHMARK_CAPTURE(tokenize, vector, best_byte_scan());
BENCHMARK_CAPTURE(tokenize, scalar, scan_bytes_scalar);

}  // namespace
}  // namespace ballpark
