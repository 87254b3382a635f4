#pragma once

#include <exception>

#include "records/markup_signs.hpp"
#include "records/record_file.hpp"

namespace ballpark {

// The first column of all the records as one text, each stripped as a book of its own would be.
class RecordTexts final : public Source {
 public:
  RecordTexts(RecordFile& records, bool keep_boilerplate)
      : records_(records), keep_boilerplate_(keep_boilerplate) {}

  std::string_view next() override;
  // Those of the texts, one of each kind.
  Warnings warnings() const;

 private:
  void gather();
  void add_stripped(int64_t line, std::string_view text);

  RecordFile& records_;
  bool keep_boilerplate_;
  std::string piece_;
  std::vector<std::pair<size_t, int64_t>> gathered_;  // the size and the line of each record in it
  std::string stripped_;
  bool has_ended_ = false;
  std::exception_ptr failure_;
  Warnings warnings_;
  MarkupSigns markup_;
};

}  // namespace ballpark
