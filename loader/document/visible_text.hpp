#pragma once

#include <functional>
#include <string>
#include <vector>

#include "document/dialects.hpp"
#include "text/converter.hpp"
#include "text/encoding.hpp"

namespace ballpark {

// Writes the text that a reader would see, with a line for each block, and gathers the metadata.
class VisibleText final : public MarkupHandler {
 public:
  using Sink = std::function<void(std::string_view)>;

  VisibleText(const Dialect& dialect, Sink sink) : dialect_(dialect), sink_(std::move(sink)) {}

  void open(const Element& element) override;
  void close() override;
  void text(std::string_view utf8) override;

  // Writes what is still held back.
  void finish();
  const Metadata& metadata() const { return metadata_; }

 private:
  struct Level {
    Gap gap = Gap::none;
    Content content = Content::shown;
    std::string Metadata::*field = nullptr;
    bool joins_next = false;
  };

  void leave_gap(Gap gap) { gap_ = std::max(gap_, gap); }
  void write(std::string_view text);

  const Dialect& dialect_;
  Sink sink_;
  std::vector<std::string> names_;
  std::vector<Level> levels_{Level{}};  // the document's, then one for each name
  Gap gap_ = Gap::none;
  bool is_joined_ = false;  // the next text follows the last, whatever gaps come between
  std::string held_;
  size_t field_depth_ = 0;  // of the element whose text is metadata, or 0
  std::string field_text_;
  Metadata metadata_;
  Converter western_{western_encoding};
};

}  // namespace ballpark
