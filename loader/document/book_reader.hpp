#pragma once

#include <memory>

#include "input/input.hpp"
#include "text/book.hpp"

namespace ballpark {

struct Extract;

// What a file of records tells of one of them, whose text is UTF-8 by now.
struct RecordOrigin {
  std::string file;  // its InputName::location
  std::string encoding{};
  Metadata metadata{};
  Fields fields{};  // each column that is kept, if only as an empty value
  std::string_view text{};
};

// The tokens of an input of any form. A document is first turned into plain text, once.
class BookReader {
 public:
  explicit BookReader(Input& input, const RecordOrigin* record = nullptr);
  ~BookReader();

  Input& input() const { return input_; }
  // Null unless the input is a record.
  const RecordOrigin* record() const { return record_; }

  // Goes to the first token. Plain text can be started again only if its content_hash() was taken first.
  void start(const ReadOptions& read_options, const TokenOptions& token_options);
  void start(const ReadOptions& read_options, Tokenizer& tokenizer);

  // In bytes, of a plain text as it is stored, or of what a document comes to.
  uint64_t text_size(const ReadOptions& read_options);

  // As in Book.
  std::span<const std::string_view> next_tokens() { return book_->next_tokens(); }
  Source& text() { return book_->text(); }
  Metadata metadata() const;
  std::string encoding() const;
  Repertoire repertoire() const { return book_->repertoire(); }
  Warnings text_warnings() const { return after_extracts(book_->text_warnings()); }
  Warnings warnings() const { return after_extracts(book_->warnings()); }

 private:
  template <class Tokens>
  void start_book(const ReadOptions& read_options, Tokens& tokens);
  void extract(const std::string& encoding);
  Warnings after_extracts(const Warnings& of_book) const;

  Input& input_;
  const RecordOrigin* record_;
  std::unique_ptr<Extract> extract_;
  std::string given_encoding_;  // when extract_ was made
  std::unique_ptr<Book> book_;
};

}  // namespace ballpark
