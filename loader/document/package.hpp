#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "document/markup.hpp"
#include "input/expansion.hpp"
#include "input/file.hpp"

namespace ballpark {

// The parts of an EPUB, DOCX or ODT file, to be read in any order. They are unpacked into one nameless file,
// so a name can only ever mean a part. Names match in any letter case and normal form.
class Package {
 public:
  // An element of a part that describes the book, and the text directly inside it.
  struct Entry {
    Element element;
    std::string text{};
  };

  static constexpr uint64_t max_description_size = uint64_t{8} << 20U;

  Package(File& archive, ExpansionBudget& budget);

  bool has(const std::string& name) const;
  // One part at a time. Throws InputError if there is none of this name.
  std::unique_ptr<Source> open(const std::string& name);
  // All the elements of a small XML part, in order; none if there is no such part.
  std::vector<Entry> entries_of(const std::string& name);

 private:
  struct Extent {
    uint64_t offset;
    uint64_t size;
  };

  std::unique_ptr<File> unpacked_ = File::temporary();
  std::map<std::string, Extent> parts_;
};

// Runs `read`, and puts the part's name in the message of any fault that it finds.
void in_part(const std::string& name, const std::function<void()>& read);

// The name of the part that a link in the part `from` leads to.
std::string linked_part(const std::string& from, std::string_view link);

}  // namespace ballpark
