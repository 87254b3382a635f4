#include "text/release.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "input/ascii.hpp"
#include "input/number.hpp"
#include "text/lines.hpp"

namespace ballpark {
namespace {

std::string_view first_number_in(std::string_view text) {
  const auto begin = std::ranges::find_if(text, ascii::is_digit);
  return {begin, std::find_if_not(begin, text.end(), ascii::is_digit)};
}

int64_t value_of(std::string_view digits) { return parse_number<int32_t>(digits).value_or(0); }

// "[ebook #46]"
size_t find_ebook_number(std::string_view line) {
  return std::min(
      {line.find("[ebook #"), line.find("[etext #"), line.find("[e-book #"), line.find("[e-text #")});
}

// "august 11, 2004" and "dec, 1992" as YYYYMMDD.
int64_t date_in(std::string_view line) {
  constexpr std::array months{"jan", "feb", "mar", "apr", "may", "jun",
                              "jul", "aug", "sep", "oct", "nov", "dec"};
  int64_t month = 0;
  for (size_t index = 0; index < months.size(); ++index) {
    if (line.find(months[index]) != std::string_view::npos) month = static_cast<int64_t>(index) + 1;
  }
  int64_t day = 0;
  for (std::string_view number; !(number = first_number_in(line)).empty();
       line = {number.end(), line.end()}) {
    if (number.size() == 4) return value_of(number) * 10'000 + month * 100 + day;
    if (number.size() <= 2) day = value_of(number);
  }
  return 0;
}

// "this file should be named carol13.txt". Newer files are named after their ebook number instead.
int64_t version_in(std::string_view line) {
  constexpr std::string_view lead = "should be named ";
  const size_t at = line.find(lead);
  if (at == std::string_view::npos) return 0;
  const std::string_view name = line.substr(at + lead.size());
  const auto letter = std::ranges::find_if(name, ascii::is_lower);
  const std::string_view rest(letter, name.end());
  const bool is_in_stem = static_cast<size_t>(letter - name.begin()) < name.find_first_of("-.");
  const std::string_view number = is_in_stem ? first_number_in(rest.substr(0, rest.find('.'))) : "";
  return number.size() == 2 ? value_of(number) : 0;
}

}  // namespace

Release read_release(std::string_view header) {
  Release release;
  int64_t date = 0;
  int64_t version = 0;
  while (!header.empty()) {
    const std::string lower = ascii::lowered(take_line(header));
    const std::string_view line = lower;
    const size_t number = find_ebook_number(line);
    const bool has_number = number != std::string_view::npos;
    if (has_number && release.ebook_number == 0) {
      release.ebook_number = value_of(first_number_in(line.substr(number)));
    }
    if (has_number || line.find("date:") != std::string_view::npos ||
        line.find("updated") != std::string_view::npos) {
      date = std::max(date, date_in(line.substr(0, number)));
    }
    version = std::max(version, version_in(line));
  }
  release.revision = date * 100 + version;
  return release;
}

}  // namespace ballpark
