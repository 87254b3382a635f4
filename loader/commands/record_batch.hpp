#pragma once

#include <deque>
#include <exception>
#include <string>

#include "library/book_text.hpp"
#include "records/record_file.hpp"

namespace ballpark {

// Some consecutive records of a file, each ready to be read as a book, so that their books can be looked up
// together. One batch is made on a thread of its own while the last is loaded.
struct RecordBatch {
  struct Item {
    Item(Input& file, const Record& record, RecordOrigin its_origin);

    int64_t number;
    int64_t line;
    std::string text;
    RecordOrigin origin;
    Input input;
    std::optional<SmallBook> book;  // if it has been read ahead
  };

  // Takes up to `most` records. `origin` has what they share, and the names of their fields.
  void fill(Input& file, RecordFile& records, const RecordOrigin& origin, size_t most);
  void read_books(const ReadOptions& options, Tokenizer& tokenizer);
  bool has_large_text() const { return !items.empty() && items.back().text.size() > small_book_bytes; }

  std::deque<Item> items;
  std::vector<std::pair<int64_t, std::string>> damage;  // by line
  uint64_t progress = 0;                                // Input::progress() after it
  bool is_last = false;
  std::exception_ptr failure;  // that ended the file
};

}  // namespace ballpark
