#pragma once

#include "records/csv_header.hpp"
#include "records/record_reader.hpp"

namespace ballpark {

// Works out how a table quotes its cells. As with an encoding, the choice waits for the first row on which
// two readings differ, however late that comes, and weighs the rows from there on.
class QuotingDetector {
 public:
  // If the quoting `is_given`, it only tells R's backslashes from Python's.
  QuotingDetector(const CsvHeader& header, bool is_given);

  // Takes each row in turn, and may have it read again in another dialect.
  void check(CsvRows& rows);
  Warnings warnings() const;

 private:
  struct Evidence;

  void weigh_backslashes(CsvRows& rows);
  void weigh_quotes(CsvRows& rows);
  void note_doubtful_quotes(const CsvRows& rows);
  Evidence evidence_in(std::string_view sample, bool is_cut, CsvDialect dialect) const;
  bool fits(const CsvRows& rows) const;
  bool fits_as_lines(const CsvRows& rows) const;

  const CsvHeader& header_;
  bool is_given_;
  bool has_weighed_backslashes_;
  bool has_met_loose_quote_ = false;
  bool has_weighed_quotes_ = false;
  bool are_quotes_settled_;          // there was evidence, so they are not weighed again
  bool is_known_to_quote_;           // by the header, or by a row that no other reading fits
  bool has_quotes_as_text_ = false;  // in some rows, even if others are quoted
  Sightings joined_lines_;
  Sightings dropped_quotes_;
  Warnings warnings_;
};

}  // namespace ballpark
