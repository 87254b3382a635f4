// An enum's numbers differ between databases, so its label is the key. The labels are kept here, in front of
// the server's cache of them, and are forgotten whenever that cache is told of a change.

#include "values/keys.hpp"

namespace ballpark::postgres {
namespace {

struct CachedLabel {
  Oid member;
  Key key;
  std::array<char, size_t{NAMEDATALEN} * MAX_CONVERSION_GROWTH> utf8;
};

std::array<CachedLabel, 256> cached_labels;

void forget_labels(Datum /*argument*/, int /*cache*/, uint32 /*hash*/) {
  for (CachedLabel& label : cached_labels) label.member = InvalidOid;
}

void watch_for_renames() {
  static bool is_watching = false;
  if (!is_watching) CacheRegisterSyscacheCallback(ENUMOID, forget_labels, 0);
  is_watching = true;
}

}  // namespace

Key read_enum(ValueCall& call) {
  const Oid member = DatumGetObjectId(call.value);
  // Members are mostly numbered in steps of two.
  CachedLabel& label = cached_labels[member / 2 % cached_labels.size()];
  if (label.member != member || !OidIsValid(member)) {
    watch_for_renames();
    const std::string_view name = to_utf8(DatumGetCString(DirectFunctionCall1(enum_out, call.value)));
    label.key = Key::text({label.utf8.data(), name.copy(label.utf8.data(), label.utf8.size())});
    label.member = member;
  }
  return label.key;
}

}  // namespace ballpark::postgres
