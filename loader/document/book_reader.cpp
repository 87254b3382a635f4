#include "document/book_reader.hpp"

#include "document/package_formats.hpp"
#include "text/header.hpp"

namespace ballpark {

BookReader::BookReader(Input& input) : input_(input) {}

BookReader::~BookReader() = default;

void BookReader::start(const ReadOptions& read_options, const TokenOptions& token_options) {
  const bool is_again = book_ != nullptr;
  book_.reset();
  if (input_.form() == Form::plain) {
    if (is_again) input_.rewound();
    book_ = std::make_unique<Book>(input_, read_options, token_options);
    return;
  }
  extract(read_options.encoding);
  ReadOptions of_extract = read_options;
  of_extract.encoding = "utf-8";
  extract_->text->seek(0);
  book_ = std::make_unique<Book>(*extract_->text, of_extract, token_options);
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
  extract_->metadata = extract_markup(input_, encoding, input_.form() == Form::html ? web_page : tei,
                                      input_.budget(), *extract_);
}

Metadata BookReader::metadata() const {
  return extract_ ? combined(extract_->metadata, book_->metadata()) : book_->metadata();
}

std::string BookReader::encoding() const { return extract_ ? extract_->encoding : book_->encoding(); }

Warnings BookReader::after_extracts(const Warnings& of_book) const {
  Warnings all = extract_ ? extract_->warnings : Warnings();
  append(all, of_book);
  return all;
}

}  // namespace ballpark
