#pragma once

#include <string>

#include "input/source.hpp"
#include "text/token_options.hpp"

namespace ballpark {

// Gives each word of valid UTF-8 one spelling: NFC and, in prose, a straight apostrophe and no soft hyphen.
class Normalizer final : public Source {
 public:
  Normalizer(Source& text, WordRule rule) : text_(text), rule_(rule) {}

  std::string_view next() override;

 private:
  std::string_view next_slice();

  Lookahead text_;
  WordRule rule_;
  std::string straightened_;
  std::string unhyphenated_;
  std::string composed_;
};

}  // namespace ballpark
