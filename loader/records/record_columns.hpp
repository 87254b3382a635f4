#pragma once

#include "records/record_file.hpp"
#include "text/metadata.hpp"

// The columns that describe a book.
namespace ballpark {

// The columns `first`, title, author and language, and then those that `fields` names.
inline RecordRequest with_metadata_columns(const std::string& first, const Fields& fields = {}) {
  RecordRequest request{{first, "title", "author", "language"}};
  for (const auto& [name, value] : fields) request.names.push_back(name);
  return request;
}

// These two are for a record that was read with those.
inline Metadata metadata_of(const Record& record) {
  Metadata metadata;
  for (size_t at = 0; at < metadata_fields.size(); ++at) {
    const std::string_view value = record.values.at(at + 1).value_or("");
    if (!value.empty()) metadata.add(metadata_fields.at(at), value);
  }
  return metadata;
}

inline void read_fields(const Record& record, Fields& fields) {
  size_t at = metadata_fields.size();
  for (auto& [name, value] : fields) value = record.values.at(++at).value_or("");
}

}  // namespace ballpark
