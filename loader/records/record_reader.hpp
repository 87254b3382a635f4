#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"
#include "input/warning.hpp"
#include "records/table_options.hpp"

// What the readers of CSV and of JSON have in common.
namespace ballpark {

inline constexpr size_t max_record_size = size_t{128} << 20U;

// The file lacks a column that it must have.
class UnknownColumn : public InputError {
 public:
  UnknownColumn(const std::string& name, std::span<const std::string> those_there_are,
                std::string_view advice = {});
};

[[noreturn]] void refuse_long_record(int64_t line);

// What to read of a file.
struct RecordRequest {
  // The file must have the first, and a record with no value for it is left out. It may have the others.
  std::vector<std::string> names;
  std::vector<std::string> expected{};  // of the others, those whose absence must be told
  TableOptions table{};
  bool lists_columns = false;  // for RecordReader::column_names()
};

struct Record {
  int64_t number = 0;  // from 1; damaged records count, and empty rows do not
  int64_t line = 0;    // on which it starts
  // One for each column that was asked for, valid until the next record is read.
  std::vector<std::optional<std::string_view>> values;
  std::string damage;  // if not empty, why the values cannot be trusted
};

// How often something was met, and where first.
struct Sightings {
  int64_t count = 0;
  int64_t first_line = 0;

  void add(int64_t line) {
    if (count++ == 0) first_line = line;
  }
  // Adds nothing if it was never met.
  void tell(const std::string& what, Warnings& warnings) const;
};

class RecordReader {
 public:
  virtual ~RecordReader() = default;

  // Sets the line, and the values or the damage, of a blank record. False at the end. Throws InputError.
  virtual bool read(Record& record) = 0;
  // These two are final at the end.
  virtual Warnings warnings() const = 0;
  virtual std::vector<std::string> column_names() const = 0;
};

// Both read valid UTF-8, and keep the references.
std::unique_ptr<RecordReader> csv_reader(Lookahead& text, char line_end, const RecordRequest& request);
std::unique_ptr<RecordReader> json_reader(Lookahead& text, char line_end, const RecordRequest& request);

}  // namespace ballpark
