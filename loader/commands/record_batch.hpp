#pragma once

#include <deque>
#include <string>

#include "document/book_reader.hpp"
#include "records/record_file.hpp"

namespace ballpark {

// Some consecutive records of a file, each ready to be read as a book, so that their books can be looked up
// together.
class RecordBatch {
 public:
  struct Item {
    Item(Input& file, const Record& record, RecordOrigin its_origin);

    int64_t line;
    std::string text;
    RecordOrigin origin;
    Input input;
  };

  // Takes records until it is full; false if the file ends first. If it throws, it holds those that came
  // before the fault. `origin` has what the records share, and the names of their fields.
  bool fill(Input& file, RecordFile& records, const RecordOrigin& origin);

  std::deque<Item>& items() { return items_; }

 private:
  std::deque<Item> items_;
};

}  // namespace ballpark
