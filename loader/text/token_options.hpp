#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>

namespace ballpark {

enum class Unit : uint8_t { words, letters };
enum class Alphabet : uint8_t { unicode, ascii };
enum class LetterCase : uint8_t { lower, upper, keep };

enum class WordRule : uint8_t {
  prose,  // inner apostrophes stay, soft hyphens vanish, scripts without spaces are split by dictionary
  word_characters,  // uniq_wc's: a run of letters, marks, digits and underscores
};

struct TokenOptions {
  Unit unit = Unit::words;
  Alphabet alphabet = Alphabet::unicode;
  LetterCase letter_case = LetterCase::lower;
  size_t min_length = 1;  // in code points; words only
  bool digits = true;     // when false, a digit splits like punctuation
  WordRule word_rule = WordRule::prose;
  std::set<std::string> stopwords{};  // as tokens; see read_stopwords()

  // Equal for equal options, in the form of the command line. Stop words appear as their number and a hash.
  std::string description() const;
};

// The tokens of a file under the other options, so that they match a book's. Throws InputError.
std::set<std::string> read_stopwords(const std::string& path, const TokenOptions& options);

}  // namespace ballpark
