#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace ballpark {

enum class Unit : uint8_t { words, letters };
enum class Alphabet : uint8_t { unicode, ascii };
enum class LetterCase : uint8_t { lower, upper, keep };

// As the command line spells them, in the order of each enum.
inline const std::vector<std::string> unit_names{"words", "letters"};
inline const std::vector<std::string> alphabet_names{"unicode", "ascii"};
inline const std::vector<std::string> case_names{"lower", "upper", "keep"};

inline const std::string& name_of(Unit unit) { return unit_names.at(static_cast<size_t>(unit)); }

enum class WordRule : uint8_t {
  // Inner apostrophes and joiners stay, soft hyphens vanish, and a dictionary splits scripts without spaces.
  prose,
  // uniq_wc's: a run of letters, marks, digits and underscores.
  word_characters,
};

struct TokenOptions {
  Unit unit = Unit::words;
  Alphabet alphabet = Alphabet::unicode;
  LetterCase letter_case = LetterCase::lower;
  size_t min_length = 1;  // in code points; words only
  bool digits = true;     // when false, a digit splits like punctuation
  WordRule word_rule = WordRule::prose;
  bool fold = false;  // NFKC with case folding
  bool split_apostrophes = false;
  std::set<std::string> stopwords{};  // as tokens; see read_stopwords()
  bool keep_positions = false;        // a token that is left out still takes its position

  bool leaves_tokens_out() const { return !stopwords.empty() || (unit == Unit::words && min_length > 1); }

  // The flags of `load` that give these options. Stop words appear as their number and a hash.
  std::string description() const;
};

}  // namespace ballpark
