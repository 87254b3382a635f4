#include "input/utf8.hpp"
#include "support.hpp"
#include "text/stripper.hpp"

namespace {

bool is_subsequence(std::string_view part, std::string_view whole) {
  for (const char byte : whole) {
    if (part.starts_with(byte)) part.remove_prefix(1);
  }
  return part.empty();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace ballpark;
  using namespace ballpark::test;
  const FuzzCase fuzz(data, size);
  // A tilde stands for a long stretch of text, so that a short input reaches the limits.
  std::string text;
  size_t stretches = 0;
  for (const char byte : fuzz.utf8()) {
    text += byte == '~' && ++stretches < 6 ? repeated("é", size_t{fuzz.choice} * 9) : std::string(1, byte);
  }

  MemorySource source(text, fuzz.piece_size());
  Stripper stripper(source, false);
  const std::string kept = drained(stripper);
  require(utf8::is_valid(kept), "no character is cut");
  require(is_subsequence(kept, text), "it only leaves out");
  require(find_marker(text).has_value() || kept == text, "text with no marker is unchanged");
  const Metadata& metadata = stripper.metadata();
  const std::string fields = metadata.title + metadata.author + metadata.language;
  require(utf8::is_valid(fields) && fields.find('\0') == std::string::npos,
          "a database can hold the metadata");
  return 0;
}
