#include <array>

#include "input/utf8.hpp"
#include "support.hpp"
#include "text/decoder.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace ballpark;
  using namespace ballpark::test;
  const FuzzCase fuzz(data, size);
  constexpr std::array encodings{"", "", "", "utf-8", "utf-16", "utf-32be", "shift_jis", "iso-2022-jp"};
  const std::string encoding = encodings[fuzz.choice % encodings.size()];
  const auto decoded = [&](size_t piece_size) {
    MemorySource source(fuzz.bytes, piece_size);
    Decoder decoder(source, encoding);
    return drained(decoder);
  };

  const std::string text = decoded(Source::usual_piece_size);
  require(utf8::is_valid(text), "the result is UTF-8");
  require(text == decoded(fuzz.piece_size()), "the size of the pieces does not matter");
  require(utf8::is_valid(fuzz.bytes) == (fuzz.utf8() == fuzz.bytes), "validation agrees with ICU");
  if (encoding == "utf-8" && utf8::is_valid(fuzz.bytes) && !fuzz.bytes.starts_with("\ufeff")) {
    require(text == fuzz.bytes, "UTF-8 is unchanged");
  }
  return 0;
}
