#pragma once

#include "records/record_file.hpp"

namespace ballpark {

// The first column of all the records as one text, each stripped as a book of its own would be.
class RecordTexts final : public Source {
 public:
  RecordTexts(RecordFile& records, bool keep_boilerplate)
      : records_(records), keep_boilerplate_(keep_boilerplate) {}

  std::string_view next() override;
  // Those of the stripping, one of each kind.
  const Warnings& warnings() const { return warnings_; }

 private:
  void add_stripped(const Record& record, std::string_view text);

  RecordFile& records_;
  bool keep_boilerplate_;
  std::string piece_;
  Warnings warnings_;
};

}  // namespace ballpark
