#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>

#include "text/release.hpp"

namespace ballpark {

// What a book's header says of it, in NFC. A field that it does not give is empty.
struct Metadata {
  // A longer line is prose that happens to start like a field.
  static constexpr size_t max_field_size = 1000;

  std::string title;
  std::string author;
  std::string language;
  Release release{};

  bool has_same_titles(const Metadata& other) const {
    return title == other.title && author == other.author && language == other.language;
  }
  // The first title and the first language stand. Authors are joined by semicolons.
  void add(std::string Metadata::*field, std::string_view value);
};

inline constexpr std::array metadata_fields{&Metadata::title, &Metadata::author, &Metadata::language};

// What else is known of a book, such as its year, by name. An empty value is none.
using Fields = std::map<std::string, std::string>;

// Spaces and control characters become single spaces.
std::string tidied(std::string_view text);

// "English" for a tag such as en-GB, which is how documents give it. Anything else comes back as it is.
std::string language_name(const std::string& language);

}  // namespace ballpark
