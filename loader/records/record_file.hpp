#pragma once

#include <functional>

#include "records/record_reader.hpp"
#include "text/decoder.hpp"

namespace ballpark {

// Some columns of a CSV, TSV or JSON file, a record at a time. Every failure is an InputError.
class RecordFile {
 public:
  using DamageListener = std::function<void(const Record&)>;

  // An empty `encoding` is worked out.
  RecordFile(Source& bytes, std::string_view path, const std::string& encoding, RecordRequest request,
             DamageListener on_damage);

  // The next sound record that has a value for the first name; null at the end.
  const Record* next();

  const std::string& encoding() const { return decoder_.encoding(); }
  // These two are final at the end.
  std::vector<std::string> column_names() const { return reader_->column_names(); }
  Warnings warnings() const;

 private:
  RecordRequest request_;
  DamageListener on_damage_;
  Decoder decoder_;
  Lookahead text_{decoder_};
  std::unique_ptr<RecordReader> reader_;
  Record record_;
  int64_t damaged_count_ = 0;
  Sightings valueless_;
};

}  // namespace ballpark
