#include "document/book_reader.hpp"

#include "document/package_formats.hpp"
#include "input/file_name.hpp"
#include "text/header.hpp"

namespace ballpark {

BookReader::BookReader(Input& input, const RecordOrigin* record) : input_(input), record_(record) {}

BookReader::~BookReader() = default;

void BookReader::start(const ReadOptions& read_options, const TokenOptions& token_options) {
  start_book(read_options, token_options);
}

void BookReader::start(const ReadOptions& read_options, Tokenizer& tokenizer) {
  start_book(read_options, tokenizer);
}

template <class Tokens>
void BookReader::start_book(const ReadOptions& read_options, Tokens& tokens) {
  const bool is_again = book_ != nullptr;
  book_.reset();
  ReadOptions of_utf8 = read_options;
  of_utf8.encoding = "utf-8";
  if (input_.form() == Form::plain) {
    if (is_again) input_.rewind();
    book_ = std::make_unique<Book>(input_, record_ != nullptr ? of_utf8 : read_options, tokens);
    return;
  }
  extract(read_options.encoding);
  extract_->text->seek(0);
  book_ = std::make_unique<Book>(*extract_->text, of_utf8, tokens);
}

uint64_t BookReader::text_size(const ReadOptions& read_options) {
  if (input_.form() == Form::plain) return input_.size();
  extract(read_options.encoding);
  return extract_->text->size().value_or(0);
}

void BookReader::extract(const std::string& encoding) {
  if (extract_ && encoding == given_encoding_) return;
  book_.reset();
  if (extract_) input_.rewound();
  given_encoding_ = encoding;
  extract_ = std::make_unique<Extract>();
  if (input_.form() == Form::package) return extract_package(input_.rewound(), input_.budget(), *extract_);
  const bool is_xhtml = extension_of(without_compression_suffix(input_.path())) == "xhtml";
  const Dialect& page = is_xhtml ? xhtml_page : web_page;
  extract_->metadata =
      extract_markup(input_, encoding, input_.form() == Form::html ? page : tei, input_.budget(), *extract_);
}

Metadata BookReader::metadata() const {
  if (record_ != nullptr) return combined(record_->metadata, book_->metadata());
  return extract_ ? combined(extract_->metadata, book_->metadata()) : book_->metadata();
}

std::string BookReader::encoding() const {
  if (record_ != nullptr) return record_->encoding;
  return extract_ ? extract_->encoding : book_->encoding();
}

Warnings BookReader::after_extracts(const Warnings& of_book) const {
  Warnings all = extract_ ? extract_->warnings : Warnings();
  append(all, of_book);
  return all;
}

}  // namespace ballpark
