#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "input/source.hpp"
#include "text/dictionary.hpp"
#include "text/run_finder.hpp"
#include "text/token_options.hpp"

namespace ballpark {

// Cuts the Normalizer's text into tokens, a window at a time. The ASCII alphabet also takes raw bytes.
class Tokenizer {
 public:
  static constexpr size_t max_word_bytes = RunFinder::window_size / 2;

  // This many bytes may be read at the start of any token, however short it is.
  static constexpr size_t padded_size = 16;

  // A word past the limit is an InputError, unless it is to be skipped.
  Tokenizer(Source& text, const TokenOptions& options, bool skip_long_words,
            ByteScan scan = best_byte_scan());
  // One that is to start() on many short texts, each of which would cost less than setting it up.
  explicit Tokenizer(const TokenOptions& options, bool skip_long_words = false,
                     ByteScan scan = best_byte_scan());
  void start(Source& text);

  const TokenOptions& options() const { return options_; }

  // Valid until the next call. Empty at the end, and only there.
  std::span<const std::string_view> next();

  // Of those tokens, from 1, if the options keep the positions of others. Otherwise empty.
  std::span<const int64_t> positions() const { return positions_; }

  uint64_t skipped_words() const { return skipped_words_; }

 private:
  using Tokens = std::span<std::string_view>;

  Tokens whole_runs(std::string_view window, bool is_last);
  Tokens words_of(Tokens runs, std::string_view window);
  void add_word(std::string_view word, std::string_view original, bool is_contextual);
  Tokens letters_of(Tokens words);
  Tokens wanted(Tokens tokens);
  void skip_long_word(std::string_view word);

  MemorySource no_text_{""};
  Lookahead text_{no_text_};
  TokenOptions options_;
  std::unordered_set<std::string_view> stopwords_;
  bool skip_long_words_;
  RunFinder finder_;
  std::optional<Dictionary> dictionary_;
  std::vector<std::string_view> words_;
  std::vector<std::string_view> letters_;
  std::deque<std::string> respelled_;
  std::vector<int64_t> positions_;
  int64_t last_position_ = 0;
  bool inside_long_word_ = false;
  uint64_t skipped_words_ = 0;
};

}  // namespace ballpark
