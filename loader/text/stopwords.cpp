#include "text/stopwords.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "input/ascii.hpp"
#include "input/file.hpp"
#include "input/sniff.hpp"
#include "input/utf8.hpp"
#include "output/joined.hpp"
#include "text/book.hpp"
#include "text/decoder.hpp"
#include "text/lines.hpp"
#include "text/normalizer.hpp"
#include "text/replace.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {
namespace {

constexpr size_t max_list_size = size_t{64} << 20U;

std::string whole(Source& source) {
  std::string all;
  for (auto piece = source.next(); !piece.empty(); piece = source.next()) {
    all += piece;
    if (all.size() > max_list_size) {
      throw InputError(fmt::format("it is larger than the limit of {} MiB", max_list_size >> 20U));
    }
  }
  return all;
}

// The # that ends c# starts no comment.
std::string_view without_comment(std::string_view line) {
  line = ascii::trimmed(line.substr(0, line.find('|')));
  const size_t hash = line.find('#');
  const bool ends_a_word = hash > 0 && hash == line.size() - 1 && ascii::is_alphanumeric(line[hash - 1]);
  return ends_a_word ? line : line.substr(0, hash);
}

// Lists come one to a line, in rows, and pasted from programs.
std::vector<std::string_view> entries_of(std::string_view text) {
  std::vector<std::string_view> entries;
  while (!text.empty()) {
    std::string_view line = without_comment(take_line(text));
    while (!line.empty()) {
      std::string_view entry = line.substr(0, line.find_first_of(" \t\f\v\x1a,;\"[]"));
      line.remove_prefix(std::min(entry.size() + 1, line.size()));
      if (entry.starts_with('\'') && entry.ends_with('\'')) entry = ascii::trimmed(entry, "'");
      if (!entry.empty()) entries.push_back(entry);
    }
  }
  return entries;
}

class EntryReader {
 public:
  explicit EntryReader(const TokenOptions& options) : options_(options), finder_(options, best_byte_scan()) {}

  // None if the tokenizer would cut the entry, or leave out a part of it.
  std::optional<std::string> token_of(std::string_view entry) {
    if (entry.size() > Tokenizer::max_word_bytes) return std::nullopt;
    const auto runs = finder_.find(entry);
    if (runs.size() != 1 || without_loose_ends(runs.front()).size() != entry.size()) return std::nullopt;
    const auto roles = finder_.exceptions();
    if (std::ranges::count(roles, CharacterTable::Role::dictionary, &RunFinder::Exception::role) > 0 &&
        dictionary_.split(entry).size() != 1) {
      return std::nullopt;
    }
    std::string token = in_case(entry, options_.letter_case);
    return options_.unit == Unit::letters && utf8::length(token) > 1 ? std::nullopt
                                                                     : std::optional(std::move(token));
  }

 private:
  const TokenOptions& options_;
  RunFinder finder_;
  Dictionary dictionary_;
};

std::set<std::string> tokens_of_release_1_0(std::string text, TokenOptions options) {
  std::string storage;
  for (const std::string_view joiner : {"\u200c", "\u200d"}) text = replaced(text, joiner, " ", storage);
  if (options.letter_case == LetterCase::lower) text = replaced(text, "\u0130", "i\u0307", storage);
  options.stopwords.clear();
  MemorySource source(text);
  Book list(source, {.encoding = "utf-8", .keep_boilerplate = true}, options);
  std::set<std::string> words;
  for (auto tokens = list.next_tokens(); !tokens.empty(); tokens = list.next_tokens()) {
    for (const std::string_view token : tokens) words.emplace(token);
  }
  return words;
}

}  // namespace

StopList read_stopwords(const std::string& path, const TokenOptions& options) {
  const auto file = File::open(path);
  Lookahead bytes(*file);
  const std::string_view head = bytes.peek(sniff_size);
  if (const auto kind = non_text_by_content(head); kind && !head.empty()) {
    throw InputError(fmt::format("it is {}, not plain text", *kind));
  }
  Decoder decoder(bytes, "");
  Normalizer normalizer(decoder, options);
  std::string text = whole(normalizer);
  StopList list{{}, tokens_of_release_1_0(text, options), decoder.warnings()};

  std::string storage;
  for (const std::string_view space : {"\u00a0", "\u3000", "\ufeff"}) {
    text = replaced(text, space, " ", storage);
  }
  EntryReader reader(options);
  constexpr size_t most_shown = 5;
  size_t idle_count = 0;
  std::vector<std::string> shown;
  for (const std::string_view entry : entries_of(text)) {
    const std::optional<std::string> token = reader.token_of(entry);
    if (!token) {
      if (++idle_count <= most_shown) shown.emplace_back(entry);
    } else if (options.unit == Unit::letters || utf8::length(*token) >= options.min_length) {
      list.words.insert(*token);
    }
  }
  if (list.all_tokens.empty()) list.warnings.emplace_back("it lists no words");
  if (idle_count > 0) {
    list.warnings.emplace_back(fmt::format("entries that no token can equal drop nothing ({} in all): {}",
                                           idle_count, joined(shown, " ")));
  }
  return list;
}

}  // namespace ballpark
