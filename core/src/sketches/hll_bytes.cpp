// sparse:  | precision | hashes, 8 bytes each, ascending                         |
// dense:   | precision | base | plane 0 | plane 1 | plane 2 | exceptions, 1 each |
//
// A plane has one bit a register. A register's three bits are its value less the base; 7 sends the reader to
// the next exception. About one register in twenty is an exception.

#include <numeric>

#include "ballpark/hll.hpp"
#include "ballpark/parameter.hpp"
#include "foreign/foreign_formats.hpp"
#include "format/wire.hpp"

namespace ballpark {
namespace {

constexpr uint8_t escape = 7;
constexpr size_t plane_count = 3;
constexpr uint64_t each_byte = 0x0101010101010101;

// Bit i of the index, moved to byte i.
constexpr auto spread_bits = [] {
  std::array<uint64_t, 256> table{};
  for (uint64_t bits = 0; bits < table.size(); ++bits) {
    for (unsigned i = 0; i < 8; ++i) table[bits] |= (bits >> i & 1U) << (8 * i);
  }
  return table;
}();

// The inverse: the multiplication gathers the low bit of each byte into the top byte.
char gather_bits(uint64_t bytes) {
  return static_cast<char>(((bytes & each_byte) * 0x0102040810204080) >> 56U);
}

size_t plane_size(const Hll& sketch) { return (sketch.register_count() + 7) / 8; }

// The lowest base that leaves the fewest exceptions.
uint8_t best_base(const Hll::Histogram& counts) {
  const auto covered = [&](size_t base) { return std::reduce(&counts[base], &counts[base + escape]); };
  size_t best = 0;
  for (size_t base = 1; base + escape < counts.size(); ++base) {
    if (covered(base) > covered(best)) best = base;
  }
  return static_cast<uint8_t>(best);
}

void pack(const uint8_t* registers, size_t size, uint8_t base, Bytes& out) {
  const size_t planes = out.size();
  out.resize(planes + plane_count * size);
  for (size_t group = 0; group < size; ++group) {
    uint64_t codes = 0;
    for (size_t i = 0; i < 8; ++i) {
      const uint8_t rank = registers[8 * group + i];
      const uint64_t code = std::min(static_cast<uint8_t>(rank - base), escape);
      if (code == escape) out.push_back(static_cast<char>(rank));
      codes |= code << (8 * i);
    }
    for (size_t plane = 0; plane < plane_count; ++plane) {
      out[planes + plane * size + group] = gather_bits(codes >> plane);
    }
  }
}

void unpack(Reader& in, size_t size, uint8_t* registers) {
  const auto base = in.fixed<uint8_t>();
  if (base >= 64) refuse_bytes("its base register value is out of range");
  const auto* const low = reinterpret_cast<const uint8_t*>(in.raw(plane_count * size).data());
  const uint8_t* const middle = low + size;
  const uint8_t* const high = middle + size;
  for (size_t group = 0; group < size; ++group) {
    const uint64_t ranks = base * each_byte + spread_bits[low[group]] + 2 * spread_bits[middle[group]] +
                           4 * spread_bits[high[group]];
    std::memcpy(registers + 8 * group, &ranks, sizeof ranks);
  }

  for (size_t group = 0; group < size; group += 8) {
    const auto word = [&](const uint8_t* plane) {
      if (size >= 8) return load_unaligned<uint64_t>(plane + group);
      uint64_t bits = 0;
      std::memcpy(&bits, plane, size);
      return bits;
    };
    uint64_t escaped = word(low) & word(middle) & word(high);
    for (const char rank : in.raw(static_cast<size_t>(std::popcount(escaped)))) {
      registers[8 * group + static_cast<size_t>(std::countr_zero(escaped))] = static_cast<uint8_t>(rank);
      escaped &= escaped - 1;
    }
  }
}

}  // namespace

Encoding Hll::write(Writer& out) const {
  out.fixed(precision_);
  if (is_sparse()) {
    for (const uint64_t hash : ascending_hashes(out.host())) out.fixed(hash);
    return Encoding::sparse;
  }
  const uint8_t base = best_base(histogram());
  out.fixed(base);
  pack(registers().data(), plane_size(*this), base, out.bytes());
  return Encoding::dense;
}

Owned<Hll> Hll::read(Host& host, Encoding encoding, Reader& in, Hashing hashing) {
  if (encoding != Encoding::sparse && encoding != Encoding::dense) refuse_encoding(encoding);
  const Parameter& range =
      hashing == Hashing::native ? parameters::loglog_precision : parameters::hll_precision;
  const auto precision = static_cast<int>(range.checked(int64_t{in.fixed<uint8_t>()}));
  const size_t register_count = size_t{1} << precision;

  if (encoding == Encoding::sparse) {
    const size_t count = in.count_of(sizeof(uint64_t));
    if (count > exact_limit(precision, hashing)) refuse_bytes("it has more hashes than its precision allows");
    auto sketch = create_sparse(host, precision, hashing, count);
    for (uint64_t i = 0, previous = 0; i < count; ++i) {
      const auto hash = in.fixed<uint64_t>();
      if (i > 0 && hash <= previous) refuse_bytes("its hashes are out of order");
      if (!is_foreign_hash(hashing, hash)) refuse_bytes("a hash is not a coupon");
      sketch->try_insert(previous = hash);
    }
    return sketch;
  }

  if (in.remaining() < register_count / 8 * plane_count) {
    refuse_bytes("it has too few registers for its precision");
  }
  auto sketch = create_dense(host, precision, hashing);
  unpack(in, plane_size(*sketch), sketch->mutable_registers());
  uint8_t highest = 0;
  for (const uint8_t rank : sketch->registers()) highest = std::max(highest, rank);
  if (highest > sketch->max_rank()) refuse_bytes("a register is out of range");
  return sketch;
}

}  // namespace ballpark
