#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "output/table.hpp"

namespace ballpark {

// Any bytes as text that is safe between tags and inside a quoted attribute.
std::string escaped(std::string_view text);

struct PageSection {
  std::string id;
  std::string title;
  std::string introduction;
  std::string figures = {};  // HTML
  std::vector<Table> tables = {};
};

struct Headline {
  std::string figure;
  std::string label;
};

struct Page {
  std::string subtitle;
  std::vector<Headline> headlines;
  std::vector<PageSection> sections;
  std::string footer;
};

// A whole document that loads nothing from outside itself.
std::string page_html(const Page& page);

}  // namespace ballpark
