#include "text/book.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "text/decoder.hpp"
#include "text/normalizer.hpp"
#include "text/stripper.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {

std::string canonical_encoding(std::string_view name) {
  if (name == "utf-8") return "utf-8";
  if (const auto known = find_encoding(name)) return *known;
  throw std::invalid_argument(
      fmt::format("unknown encoding \"{}\"; use a name such as utf-8, utf-16le or windows-1252", name));
}

struct Book::Stages {
  Stages(Source& bytes, const ReadOptions& read, Tokenizer& borrowed)
      : decoder(bytes, read.encoding.empty() ? "" : canonical_encoding(read.encoding)),
        stripper(decoder, read.keep_boilerplate),
        normalizer(stripper, borrowed.options()),
        tokenizer(borrowed) {
    tokenizer.start(normalizer);
  }

  Decoder decoder;
  Stripper stripper;
  Normalizer normalizer;
  Tokenizer& tokenizer;
  int64_t token_count = 0;
};

Book::Book(Source& bytes, const ReadOptions& read_options, const TokenOptions& token_options)
    : own_tokenizer_(std::make_unique<Tokenizer>(token_options, read_options.skip_long_words)),
      stages_(std::make_unique<Stages>(bytes, read_options, *own_tokenizer_)) {}

Book::Book(Source& bytes, const ReadOptions& read_options, Tokenizer& tokenizer)
    : stages_(std::make_unique<Stages>(bytes, read_options, tokenizer)) {}

Book::~Book() = default;

const Metadata& Book::metadata() const { return stages_->stripper.metadata(); }

std::span<const std::string_view> Book::next_tokens() {
  const auto tokens = stages_->tokenizer.next();
  stages_->token_count += std::ssize(tokens);
  return tokens;
}

Source& Book::text() { return stages_->stripper; }

std::string Book::encoding() const { return stages_->decoder.encoding(); }

Repertoire Book::repertoire() const { return stages_->decoder.repertoire(); }

Warnings Book::text_warnings() const {
  Warnings all = stages_->decoder.warnings();
  append(all, stages_->stripper.warnings());
  return all;
}

Warnings Book::warnings() const {
  Warnings all = text_warnings();
  append(all, TokenTally{stages_->token_count, stages_->tokenizer.skipped_words()}.warnings());
  return all;
}

Warnings TokenTally::warnings() const {
  Warnings all;
  if (skipped_words > 0) {
    all.emplace_back(
        fmt::format("words longer than the limit of {} bytes were left out", Tokenizer::max_word_bytes),
        fmt::format(" ({} in all)", skipped_words));
  }
  if (tokens == 0) all.emplace_back("it has no tokens under these options");
  return all;
}

}  // namespace ballpark
