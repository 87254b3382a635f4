#pragma once

#include <cstdint>
#include <string_view>

#include "input/warning.hpp"

namespace ballpark {

// Notices HTML in the texts of records, as in scraped reviews. It is read as text, so "br" and "amp" are
// words.
class MarkupSigns {
 public:
  // True if the text has some, and none has been seen before.
  bool is_news(std::string_view text) const;
  void see(std::string_view text, int64_t line);
  const Warnings& warnings() const { return warnings_; }

 private:
  Warnings warnings_;
};

}  // namespace ballpark
