#include "text/icu.hpp"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>

#include <stdexcept>

namespace ballpark {
namespace {

const icu::Normalizer2& nfc() {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* instance = icu::Normalizer2::getNFCInstance(status);
  check_icu(status);
  return *instance;
}

}  // namespace

void check_icu(UErrorCode status) {
  if (U_FAILURE(status)) throw std::runtime_error(std::string("ICU failed: ") + u_errorName(status));
}

std::string to_nfc(std::string_view text) {
  std::string normalized;
  icu::StringByteSink<std::string> sink(&normalized, static_cast<int32_t>(text.size()));
  UErrorCode status = U_ZERO_ERROR;
  nfc().normalizeUTF8(0, icu_piece(text), sink, nullptr, status);
  check_icu(status);
  return normalized;
}

bool has_nfc_boundary_before(UChar32 code) { return nfc().hasBoundaryBefore(code) != 0; }

}  // namespace ballpark
