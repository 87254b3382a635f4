#include "text/tokenizer.hpp"

#include <fmt/core.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <utility>

#include "input/ascii.hpp"
#include "input/utf8.hpp"

namespace ballpark {
namespace {

using Role = CharacterTable::Role;

bool any_has_role(std::span<const RunFinder::Exception> exceptions, Role role) {
  return std::ranges::any_of(exceptions, [role](const auto& exception) { return exception.role == role; });
}

}  // namespace

Tokenizer::Tokenizer(Source& text, const TokenOptions& options, bool skip_long_words, ByteScan scan)
    : Tokenizer(options, skip_long_words, scan) {
  start(text);
}

Tokenizer::Tokenizer(const TokenOptions& options, bool skip_long_words, ByteScan scan)
    : options_(options),
      stopwords_(options_.stopwords.begin(), options_.stopwords.end()),
      skip_long_words_(skip_long_words),
      finder_(options, scan) {}

void Tokenizer::start(Source& text) {
  text_.start(text);
  last_position_ = 0;
  inside_long_word_ = false;
  skipped_words_ = 0;
}

std::span<const std::string_view> Tokenizer::next() {
  while (true) {
    std::string_view window = text_.peek(RunFinder::window_size);
    if (window.empty()) {
      positions_.clear();
      return {};
    }
    const bool is_last = window.size() < RunFinder::window_size;
    if (!is_last) window = utf8::whole_characters(window);

    Tokens tokens = words_of(whole_runs(window, is_last), window);
    if (options_.unit == Unit::letters) tokens = letters_of(tokens);
    tokens = wanted(tokens);
    if (!tokens.empty()) return tokens;
  }
}

// Consumes the window, but for a last run that may go on.
Tokenizer::Tokens Tokenizer::whole_runs(std::string_view window, bool is_last) {
  Tokens runs = finder_.find(window);
  const bool continues_long_word = std::exchange(inside_long_word_, false);
  size_t used = window.size();

  // A run that ends one byte short may be waiting at an apostrophe.
  if (!is_last && !runs.empty() && finder_.offset_of(runs.back()) + runs.back().size() + 1 >= window.size()) {
    const std::string_view open = runs.back();
    if (finder_.offset_of(open) > 0) {
      used = finder_.offset_of(open);
      runs = runs.first(runs.size() - 1);
    } else if (continues_long_word ||
               (options_.unit == Unit::words && !any_has_role(finder_.exceptions(), Role::dictionary))) {
      if (!continues_long_word) skip_long_word(open);
      // Its last character stays, so that the rest of it is the next window's first run.
      text_.consume(utf8::character_start(window, open.size() - 1));
      inside_long_word_ = true;
      return {};
    }
  }
  text_.consume(used);
  return continues_long_word ? runs.subspan(1) : runs;
}

Tokenizer::Tokens Tokenizer::words_of(Tokens runs, std::string_view window) {
  const auto exceptions = finder_.exceptions();
  if (exceptions.empty() && finder_.run_size_bound() <= max_word_bytes) return runs;

  words_.clear();
  respelled_.clear();
  auto next = exceptions.begin();
  const auto advance_to = [&](size_t offset) {
    while (next != exceptions.end() && next->offset < offset) ++next;
    return next;
  };
  for (const std::string_view run : runs) {
    const auto first = advance_to(finder_.offset_of(run));
    const std::span within(first, advance_to(finder_.offset_of(run) + run.size()));
    const auto add = [&, is_contextual = any_has_role(within, Role::contextual)](std::string_view word) {
      if (!within.empty() && options_.word_rule == WordRule::prose) word = without_loose_ends(word);
      if (!word.empty()) add_word(word, window.substr(finder_.offset_of(word), word.size()), is_contextual);
    };
    if (any_has_role(within, Role::dictionary)) {
      if (!dictionary_) dictionary_.emplace();
      std::ranges::for_each(dictionary_->split(run), add);
    } else {
      add(run);
    }
  }
  return words_;
}

void Tokenizer::add_word(std::string_view word, std::string_view original, bool is_contextual) {
  if (word.size() > max_word_bytes && options_.unit == Unit::words) return skip_long_word(word);
  if (!is_contextual) return words_.push_back(word);
  std::string& respelled = respelled_.emplace_back(in_case(original, options_.letter_case));
  const size_t size = respelled.size();
  words_.emplace_back(respelled.append(padded_size, '\0').data(), size);
}

Tokenizer::Tokens Tokenizer::letters_of(Tokens words) {
  letters_.clear();
  for (const std::string_view word : words) {
    for (size_t at = 0; at < word.size();) {
      const auto [code, size] = utf8::decode(word, at);
      if (size == 1 ? ascii::is_alphanumeric(word[at]) : u_isalnum(code) != 0) {
        letters_.emplace_back(&word[at], size);
      }
      at += size;
    }
  }
  return letters_;
}

Tokenizer::Tokens Tokenizer::wanted(Tokens tokens) {
  const size_t min_length = options_.unit == Unit::words ? options_.min_length : 1;
  if (!options_.leaves_tokens_out()) return tokens;
  const auto is_unwanted = [&](std::string_view token) {
    return token.size() < min_length || utf8::length(token) < min_length || stopwords_.contains(token);
  };
  positions_.clear();
  size_t count = 0;
  for (const std::string_view token : tokens) {
    ++last_position_;
    if (is_unwanted(token)) continue;
    tokens[count++] = token;
    if (options_.keep_positions) positions_.push_back(last_position_);
  }
  return tokens.first(count);
}

void Tokenizer::skip_long_word(std::string_view word) {
  if (!skip_long_words_) {
    throw InputError(fmt::format("the word that begins \"{}\" is longer than the limit of {} bytes",
                                 utf8::whole_characters(word.substr(0, 24)), max_word_bytes));
  }
  ++skipped_words_;
}

}  // namespace ballpark
