// Network addresses as the server prints them.

#include "values/spelling.hpp"

namespace ballpark::postgres {
namespace {

// Each byte in decimal with a dot after it, and in the top of the word how long that is.
constexpr auto dotted_bytes = [] {
  std::array<uint64_t, 256> table{};
  for (uint64_t byte = 0; byte < table.size(); ++byte) {
    uint64_t text = '.';
    uint64_t length = 1;
    for (uint64_t rest = byte; length == 1 || rest > 0; rest /= 10, ++length) {
      text = text << 8U | ('0' + rest % 10);
    }
    table[byte] = length << 56U | text;
  }
  return table;
}();

void put_dotted(Spelling& text, uint8_t byte) { text.put(&dotted_bytes[byte], 4, dotted_bytes[byte] >> 56U); }

uint64_t hex_pair(uint8_t byte) { return load_unaligned<uint16_t>(hex_digits(byte).data()); }

// The first of the longest runs of two or more zero groups, as a bit for each group in it.
unsigned longest_zero_run(unsigned zeros) {
  unsigned starts = zeros & zeros >> 1U;
  if (starts == 0) return 0;
  unsigned run = 3;
  for (; (starts & starts >> 1U) != 0; run = run << 1U | 1U) starts &= starts >> 1U;
  return run << std::countr_zero(starts);
}

// Leaves a colon too many at the end.
void put_ipv6_groups(Spelling& text, const uint8_t* address) {
  constexpr size_t groups = 8;
  unsigned zeros = 0;
  for (size_t i = 0; i < groups; ++i) {
    zeros |= (load_unaligned<uint16_t>(address + 2 * i) == 0 ? 1U : 0U) << i;
  }
  const unsigned left_out = longest_zero_run(zeros);
  if ((left_out & 1U) != 0) text.put(':');
  for (size_t i = 0; i < groups; ++i) {
    if ((left_out >> i & 1U) != 0) {
      if ((left_out >> i) == 1) text.put(i + 1 == groups ? "::" : ":");
      continue;
    }
    const uint8_t high = address[2 * i];
    const uint8_t low = address[2 * i + 1];
    text.put_last(hex_pair(high) | hex_pair(low) << 16U, 4,
                  (std::bit_width((256U * high + low) | 1U) + 3U) / 4);
    text.put(':');
  }
}

template <size_t size>
Key hardware_address_key(ValueCall& call) {
  Spelling text(call);
  for (const uint8_t byte : *reinterpret_cast<const std::array<uint8_t, size>*>(call.value)) {
    const uint64_t digits = hex_pair(byte) | uint64_t{':'} << 16U;
    text.put(&digits, 4, 3);
  }
  text.drop(1);
  return text.key();
}

}  // namespace

Key read_inet(ValueCall& call) {
  const std::string_view bytes = bytes_of(call.value);
  require_fit(bytes.size() >= offsetof(inet_struct, ipaddr) + 4);
  const auto& address = *reinterpret_cast<const inet_struct*>(bytes.data());
  const bool is_ipv4 = address.family == PGSQL_AF_INET;
  require_fit(is_ipv4 || bytes.size() >= sizeof address);
  Spelling text(call);
  if (is_ipv4) {
    for (size_t i = 0; i < 4; ++i) put_dotted(text, address.ipaddr[i]);
  } else if (load_unaligned<uint64_t>(address.ipaddr) != 0) {
    put_ipv6_groups(text, address.ipaddr);
  } else {
    // The server prints some of these with an IPv4 address inside.
    return Key::text(DatumGetCString(DirectFunctionCall1(inet_out, call.value)));
  }
  text.drop(1);
  if (address.bits != (is_ipv4 ? 32 : 128)) {
    text.put('/');
    put_dotted(text, address.bits);
    text.drop(1);
  }
  return text.key();
}

Key read_macaddr(ValueCall& call) { return hardware_address_key<sizeof(macaddr)>(call); }

Key read_macaddr8(ValueCall& call) { return hardware_address_key<sizeof(macaddr8)>(call); }

}  // namespace ballpark::postgres
