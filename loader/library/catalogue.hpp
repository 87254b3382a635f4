#pragma once

#include <functional>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "input/warning.hpp"
#include "text/metadata.hpp"

namespace ballpark {

// The file of --metadata: titles, authors, languages and fields for books that it names as --book would.
class Catalogue {
 public:
  using Refusal = std::function<void(int64_t line, const std::string& cause)>;

  // Reads it whole. Throws InputError.
  explicit Catalogue(const std::string& path);

  const std::string& path() const { return path_; }
  bool has_fields() const { return has_fields_; }

  // Sets what each row gives, in one transaction. Returns the file's warnings.
  Warnings apply(Database& database, const Refusal& refuse) const;

 private:
  struct Entry {
    int64_t line;
    std::string book;
    Metadata metadata;
    Fields fields;
  };

  std::string path_;
  bool has_fields_ = false;
  std::vector<std::pair<int64_t, std::string>> damage_;  // by line
  std::vector<Entry> entries_;
  Warnings warnings_;
};

}  // namespace ballpark
