#pragma once

#include "records/record_reader.hpp"

namespace ballpark {

// Values are counted as they are. These are the ones that a person would not tell from others.
class ValueOddities {
 public:
  void see(std::string_view value, int64_t line);
  Warnings warnings() const;

 private:
  Sightings empty_;
  Sightings padded_;
  Sightings decomposed_;
  Sightings with_hard_spaces_;
};

}  // namespace ballpark
