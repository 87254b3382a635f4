#pragma once

#include "records/record_file.hpp"
#include "text/metadata.hpp"

// The columns that describe a book.
namespace ballpark {

inline RecordRequest with_metadata_columns(const std::string& first) {
  return {{first, "title", "author", "language"}};
}

// Of a record that was read with those.
inline Metadata metadata_of(const Record& record) {
  Metadata metadata;
  for (size_t at = 0; at < metadata_fields.size(); ++at) {
    const std::string_view value = record.values.at(at + 1).value_or("");
    if (!value.empty()) metadata.add(metadata_fields.at(at), value);
  }
  return metadata;
}

}  // namespace ballpark
