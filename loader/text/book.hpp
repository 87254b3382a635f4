#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "input/source.hpp"
#include "input/warning.hpp"
#include "text/encoding.hpp"
#include "text/metadata.hpp"
#include "text/token_options.hpp"

namespace ballpark {

class Tokenizer;

struct ReadOptions {
  std::string encoding{};  // empty: work it out
  bool keep_boilerplate = false;
  // Leave out a word past the limit, with a warning, instead of refusing the book.
  bool skip_long_words = false;
};

// The lower-case IANA name of an encoding, given any of its names. Throws std::invalid_argument.
std::string canonical_encoding(std::string_view name);

// What has come of cutting a text, or a part of it, into tokens.
struct TokenTally {
  int64_t tokens = 0;
  uint64_t skipped_words = 0;

  Warnings warnings() const;
};

// Turns bytes into tokens in one pass and bounded memory: decode, strip, normalize, tokenize. The constructor
// and next_tokens() throw InputError.
class Book {
 public:
  Book(Source& bytes, const ReadOptions& read_options, const TokenOptions& token_options);
  // Borrows a tokenizer, which decides about long words.
  Book(Source& bytes, const ReadOptions& read_options, Tokenizer& tokenizer);
  ~Book();

  const Metadata& metadata() const;

  // Some thousands of tokens, valid until the next call. Empty at the end, and only there. Sixteen bytes may
  // be read at the start of any token.
  std::span<const std::string_view> next_tokens();

  // In place of the tokens: the text, decoded and stripped.
  Source& text();

  // Final only after the last token: the first byte that is not ASCII may come at the very end.
  std::string encoding() const;
  Repertoire repertoire() const;
  Warnings text_warnings() const;
  // Those of the text, and of the tokens.
  Warnings warnings() const;

 private:
  struct Stages;
  std::unique_ptr<Tokenizer> own_tokenizer_;
  std::unique_ptr<Stages> stages_;
};

}  // namespace ballpark
