// Apache DataSketches' HLL bytes, serial version 1. Numbers are little-endian, and a coupon has four bytes.
//
//   list:       | preamble | coupons |
//   set:        | preamble | count: 4 | coupons |
//   registers:  | preamble | summary | registers of 4, 6 or 8 bits | for 4 bits, the exceptions as coupons |
//
// A compact sketch holds just its coupons. An updatable one holds their whole table, with 0 in a free slot.

#include <cmath>

#include "foreign/foreign_formats.hpp"
#include "format/wire.hpp"

namespace ballpark {
namespace {

enum Mode : uint8_t { list_mode, set_mode, register_mode };
// For each mode, the four-byte words before its data.
constexpr std::array<uint8_t, 3> words_before_data{2, 3, 10};
// For each type.
constexpr std::array<size_t, 3> register_widths{4, 6, 8};
constexpr uint8_t byte_type = 2;

constexpr uint8_t serial_version = 1;
constexpr uint8_t hll_family = 7;
constexpr int highest_precision = 21;
constexpr int exception_mark = 15;

constexpr uint8_t big_endian_flag = 1;
constexpr uint8_t empty_flag = 4;
constexpr uint8_t compact_flag = 8;
constexpr uint8_t out_of_order_flag = 16;

struct Preamble {
  uint8_t words;
  uint8_t version;
  uint8_t family;
  uint8_t precision;
  uint8_t table_bits;
  uint8_t flags;
  uint8_t count_or_base;  // a list's length, or what registers of four bits are above
  uint8_t type_and_mode;

  size_t mode() const { return type_and_mode & 3U; }
  size_t type() const { return type_and_mode >> 2U; }
};

// All but the last follow from the registers, or from the order in which the values came.
struct Summary {
  double running_estimate;
  std::array<double, 2> sums;  // of 2^-register, for registers below 32 and for the rest
  uint32_t registers_at_base;
  uint32_t exceptions;
};
static_assert(sizeof(Preamble) == 8 && sizeof(Summary) == 32);

template <class... Parts>
[[noreturn]] void refuse(Parts... parts) {
  fail(Fault::bad_bytes, "invalid DataSketches HLL sketch: ", parts...);
}

std::string_view take(Reader& in, size_t size) {
  if (in.remaining() < size) refuse("it is truncated");
  return in.raw(size);
}

template <class T>
T take(Reader& in) {
  return load_unaligned<T>(take(in, sizeof(T)).data());
}

// A set's table is at most three quarters full.
uint8_t set_table_bits(size_t count) {
  uint8_t bits = 5;
  while (4 * count > size_t{3} << bits) ++bits;
  return bits;
}

uint8_t least_exception_table_bits(int precision) {
  return static_cast<uint8_t>(precision <= 6    ? 2
                              : precision <= 9  ? 3
                              : precision <= 13 ? precision / 2 - 1
                                                : precision - 8);
}

Preamble read_preamble(Reader& in) {
  const auto preamble = take<Preamble>(in);
  if (preamble.family != hll_family) {
    refuse("its family is ", preamble.family,
           ", not 7; these may be the bytes of another format or kind of sketch");
  }
  if (preamble.version != serial_version) refuse("its serial version is ", preamble.version, ", not 1");
  if (preamble.precision > highest_precision) refuse("its precision is ", preamble.precision);
  if ((preamble.flags & big_endian_flag) != 0) refuse("it is marked as big-endian");
  if (preamble.mode() > register_mode || preamble.type() >= register_widths.size() ||
      preamble.words != words_before_data[preamble.mode()]) {
    refuse("its mode is unknown, or does not fit the length of its preamble");
  }
  return preamble;
}

// In ascending order.
Vector<uint32_t> read_coupons(Host& host, Reader& in, const Preamble& preamble, size_t count,
                              uint8_t least_bits) {
  const uint8_t bits = std::max(preamble.table_bits, least_bits);
  if (bits > coupon_index_bits || count > size_t{1} << preamble.precision) {
    refuse("its table of coupons is too large");
  }
  const size_t slots = (preamble.flags & compact_flag) != 0 ? count : size_t{1} << bits;
  Reader table(take(in, slots * sizeof(uint32_t)));
  Vector<uint32_t> coupons(&host);
  while (table.remaining() > 0) {
    if (const auto coupon = table.fixed<uint32_t>(); coupon != 0) coupons.push_back(coupon);
  }
  if (coupons.size() != count) refuse("it has ", coupons.size(), " coupons, and its preamble says ", count);
  std::ranges::sort(coupons);
  if (std::ranges::adjacent_find(coupons) != coupons.end()) refuse("it has a coupon twice");
  if (count > 0 && !is_foreign_hash(Hashing::datasketches, coupons.front())) refuse("a coupon has no rank");
  return coupons;
}

int register_at(std::string_view array, size_t width, size_t index) {
  uint16_t pair = 0;
  array.copy(reinterpret_cast<char*>(&pair), sizeof pair, index * width / 8);
  return pair >> (index * width % 8) & ((1 << width) - 1);
}

void read_registers(Reader& in, const Preamble& preamble, Owned<Hll>& dense) {
  const auto summary = take<Summary>(in);
  const size_t width = register_widths[preamble.type()];
  const size_t count = size_t{1} << preamble.precision;
  const std::string_view array = take(in, count * width / 8 + (width == 6 ? 1 : 0));
  const int base = width == 4 ? preamble.count_or_base : 0;

  Vector<bool> has_exception(count, false, &dense.host());
  if (width == 4) {
    const uint8_t least_bits = least_exception_table_bits(preamble.precision);
    for (const uint32_t coupon : read_coupons(dense.host(), in, preamble, summary.exceptions, least_bits)) {
      const Cell cell = foreign_cell(dense->hashing(), preamble.precision, coupon);
      if (has_exception[cell.index] || cell.rank < base + exception_mark) refuse("an exception is needless");
      has_exception[cell.index] = true;
      Hll::add_own_hash(dense, coupon);
    }
  } else if (summary.exceptions != 0) {
    refuse("only registers of four bits have exceptions");
  }

  for (size_t index = 0; index < count; ++index) {
    const int stored = register_at(array, width, index);
    if (has_exception[index] != (width == 4 && stored == exception_mark)) {
      refuse("its exceptions do not match its registers");
    }
    const Cell cell{index, base + stored};
    if (cell.rank > dense->max_rank()) refuse("a register is out of range");
    if (cell.rank > 0) Hll::add_own_hash(dense, hash_for_cell(dense->hashing(), preamble.precision, cell));
  }
}

Preamble preamble_of(const Hll& sketch, Mode mode, uint8_t flags) {
  return {words_before_data[mode],
          serial_version,
          hll_family,
          static_cast<uint8_t>(sketch.precision()),
          0,
          flags,
          0,
          static_cast<uint8_t>(byte_type << 2U | mode)};
}

void write_coupons(Writer& out, const Hll& sparse) {
  const Vector<uint64_t> coupons = sparse.ascending_hashes(out.host());
  const bool is_list = coupons.size() <= longest_coupon_list;
  Preamble preamble = preamble_of(sparse, is_list ? list_mode : set_mode,
                                  coupons.empty() ? compact_flag | empty_flag : compact_flag);
  preamble.table_bits = is_list ? 3 : set_table_bits(coupons.size());
  if (is_list) preamble.count_or_base = static_cast<uint8_t>(coupons.size());
  out.fixed(preamble);
  if (!is_list) out.fixed(static_cast<uint32_t>(coupons.size()));
  for (const uint64_t coupon : coupons) out.fixed(static_cast<uint32_t>(coupon));
}

void write_registers(Writer& out, const Hll& dense) {
  const Hll::Histogram counts = dense.histogram();
  Summary summary{0, {}, counts[0], 0};
  for (size_t rank = 0; rank < counts.size(); ++rank) {
    summary.sums[rank / 32] += std::ldexp(counts[rank], -static_cast<int>(rank));
  }
  // The flag tells a reader that there is no running estimate.
  out.fixed(preamble_of(dense, register_mode, out_of_order_flag));
  out.fixed(summary);
  out.raw({reinterpret_cast<const char*>(dense.registers().data()), dense.register_count()});
}

}  // namespace

Owned<Hll> read_datasketches(Host& host, std::string_view bytes, Hashing format) {
  Reader in(bytes);
  const Preamble preamble = read_preamble(in);
  Owned<Hll> sketch = create_for_import(host, format, preamble.precision);
  if (preamble.mode() == register_mode) {
    sketch = sketch->as_dense(host, sketch->precision());
    read_registers(in, preamble, sketch);
    // A sketch can start as registers.
    if (sketch->histogram()[0] == sketch->register_count()) {
      sketch = create_for_import(host, format, preamble.precision);
    }
  } else {
    const bool is_list = preamble.mode() == list_mode;
    const size_t count = is_list ? preamble.count_or_base : take<uint32_t>(in);
    for (const uint32_t coupon :
         read_coupons(host, in, preamble, count, is_list ? 3 : set_table_bits(count))) {
      Hll::add_own_hash(sketch, coupon);
    }
  }
  if ((preamble.flags & empty_flag) != 0 && !sketch->empty()) refuse("it is marked as empty, but has data");
  if (in.remaining() != 0) refuse("it has ", in.remaining(), " bytes too many");
  return sketch;
}

Bytes write_datasketches(Host& host, const Hll& sketch) {
  Writer out(host);
  (sketch.is_sparse() ? write_coupons : write_registers)(out, sketch);
  return std::move(out.bytes());
}

}  // namespace ballpark
