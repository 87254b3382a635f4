#include "document/visible_text.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace ballpark {
namespace {

// In the order of Gap.
constexpr std::array<std::string_view, 5> gap_texts{"", " ", "", "\n", "\n\n"};

bool is_c1_control(std::string_view utf8) {
  return utf8.size() == 2 && utf8[0] == '\xc2' && static_cast<uint8_t>(utf8[1]) < 0xa0;
}

}  // namespace

void VisibleText::open(const Element& element) {
  const Treatment treatment = dialect_.treat(element, names_);
  Level level{treatment.gap, treatment.content, treatment.field};
  if (const Content around = levels_.back().content; around == Content::hidden) {
    level.gap = Gap::none;
    level.content = around;
  } else {
    if (level.content == Content::inherited) level.content = around;
    if (treatment.hidden_ancestor < levels_.size()) {
      for (Level& ancestor : std::span(levels_).last(treatment.hidden_ancestor)) {
        ancestor.content = Content::hidden;
      }
    }
  }
  if (treatment.joined_ancestor != 0 && treatment.joined_ancestor < levels_.size()) {
    levels_[levels_.size() - treatment.joined_ancestor].joins_next = true;
  }
  leave_gap(level.gap);
  names_.push_back(element.name);
  levels_.push_back(level);

  if (level.field == nullptr) return;
  if (!treatment.value.empty()) {
    metadata_.add(level.field, treatment.value);
  } else if (field_depth_ == 0) {
    field_depth_ = names_.size();
  }
}

void VisibleText::close() {
  if (field_depth_ == names_.size()) {
    metadata_.add(levels_.back().field, field_text_);
    field_text_.clear();
    field_depth_ = 0;
  }
  if (levels_.back().joins_next) is_joined_ = gap_ == Gap::none;
  leave_gap(levels_.back().gap);
  names_.pop_back();
  levels_.pop_back();
}

void VisibleText::text(std::string_view utf8) {
  // Old pages write &#146; for an apostrophe, and browsers read it as Windows-1252 would.
  if (is_c1_control(utf8)) utf8 = western_.convert(utf8.substr(1), true);
  if (field_depth_ != 0 && field_text_.size() <= Metadata::max_field_size) field_text_ += utf8;

  if (levels_.back().content == Content::preformatted) return write(utf8);
  if (levels_.back().content != Content::shown) return;
  while (!utf8.empty()) {
    const auto word_end =
        std::ranges::find_if(utf8, [](char byte) { return static_cast<uint8_t>(byte) <= ' '; });
    if (word_end != utf8.begin()) write({utf8.begin(), word_end});
    if (word_end == utf8.end()) break;
    is_joined_ = false;
    leave_gap(Gap::space);
    utf8 = {word_end + 1, utf8.end()};
  }
}

void VisibleText::write(std::string_view text) {
  if (std::exchange(is_joined_, false)) gap_ = Gap::none;
  held_.append(gap_texts.at(static_cast<size_t>(gap_))).append(text);
  gap_ = Gap::none;
  if (held_.size() < Source::usual_piece_size) return;
  sink_(held_);
  held_.clear();
}

void VisibleText::finish() { sink_(held_.append("\n\n")); }

}  // namespace ballpark
