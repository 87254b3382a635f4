// sparse:  | precision | hashes, 8 bytes each, ascending                         |
// dense:   | precision | base | plane 0 | plane 1 | plane 2 | exceptions, 1 each |
//
// A plane has one bit a register. A register's three bits are its value less the base; 7 sends the reader to
// the next exception. About one register in twenty is an exception.

#include "ballpark/hll.hpp"
#include "ballpark/parameter.hpp"
#include "foreign/foreign_formats.hpp"
#include "format/wire.hpp"

namespace ballpark {
namespace {

constexpr uint8_t escape = 7;
constexpr uint8_t highest_base = 56;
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

// The compiler turns this into vector code, so a few calls take less time than a histogram.
size_t count_below(std::span<const uint8_t> ranks, uint8_t limit) {
  constexpr size_t block_size = 240;
  size_t count = 0;
  for (; ranks.size() >= block_size; ranks = ranks.subspan(block_size)) {
    uint8_t in_block = 0;
    for (size_t i = 0; i < block_size; ++i) in_block = static_cast<uint8_t>(in_block + (ranks[i] < limit));
    count += in_block;
  }
  for (const uint8_t rank : ranks) count += rank < limit ? 1U : 0U;
  return count;
}

// The lowest base that leaves the fewest exceptions.
uint8_t best_base(std::span<const uint8_t> ranks) {
  uint8_t least = UINT8_MAX;
  for (const uint8_t rank : ranks) least = std::min(least, rank);
  uint8_t best = 0;
  size_t most_covered = 0;
  for (auto base = static_cast<uint8_t>(std::max(least - escape + 1, 0)); base <= highest_base; ++base) {
    const size_t too_low = base > least ? count_below(ranks, base) : 0;
    if (ranks.size() - too_low <= most_covered) break;
    const size_t covered = count_below(ranks, static_cast<uint8_t>(base + escape)) - too_low;
    if (covered > most_covered) best = base;
    most_covered = std::max(most_covered, covered);
  }
  return best;
}

// Calls `take` with the index of each register that has an exception, in order.
template <class Take>
void for_each_exception(const uint8_t* planes, size_t size, Take take) {
  for (size_t group = 0; group < size; group += 8) {
    const auto word = [&](size_t plane) {
      if (size >= 8) return load_unaligned<uint64_t>(planes + plane * size + group);
      uint64_t bits = 0;
      std::memcpy(&bits, planes + plane * size, size);
      return bits;
    };
    for (uint64_t escaped = word(0) & word(1) & word(2); escaped != 0; escaped &= escaped - 1) {
      take(8 * group + static_cast<size_t>(std::countr_zero(escaped)));
    }
  }
}

// A block at a time and with no branch, so that the compiler can use vectors.
void pack_planes(const uint8_t* registers, size_t size, uint8_t base, char* planes) {
  std::array<uint8_t, 256> codes{};
  for (size_t first = 0; first < size; first += codes.size() / 8) {
    const size_t groups = std::min(codes.size() / 8, size - first);
    for (size_t i = 0; i < 8 * groups; ++i) {
      const auto above_base = static_cast<uint8_t>(registers[8 * first + i] - base);
      codes[i] = above_base < escape ? above_base : escape;
    }
    for (size_t group = 0; group < groups; ++group) {
      const auto eight_codes = load_unaligned<uint64_t>(&codes[8 * group]);
      for (size_t plane = 0; plane < plane_count; ++plane) {
        planes[plane * size + first + group] = gather_bits(eight_codes >> plane);
      }
    }
  }
}

void pack(const uint8_t* registers, size_t size, uint8_t base, Bytes& out) {
  const size_t start = out.size();
  const std::span ranks(registers, 8 * size);
  const size_t covered = count_below(ranks, static_cast<uint8_t>(base + escape)) - count_below(ranks, base);
  out.resize(start + plane_count * size + ranks.size() - covered);
  char* const planes = &out[start];
  pack_planes(registers, size, base, planes);
  char* exception = planes + plane_count * size;
  for_each_exception(reinterpret_cast<const uint8_t*>(planes), size,
                     [&](size_t index) { *exception++ = static_cast<char>(registers[index]); });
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

  const std::string_view rest = Reader(in).raw(in.remaining());
  size_t exception_count = 0;
  for_each_exception(low, size, [&](size_t index) {
    if (exception_count < rest.size()) registers[index] = static_cast<uint8_t>(rest[exception_count]);
    ++exception_count;
  });
  // This refuses them if there are too few.
  in.raw(exception_count);
}

}  // namespace

Encoding Hll::write(Writer& out) const {
  out.fixed(precision_);
  if (is_sparse()) {
    for (const uint64_t hash : ascending_hashes(out.host())) out.fixed(hash);
    return Encoding::sparse;
  }
  const uint8_t base = best_base(registers());
  out.fixed(base);
  pack(registers().data(), plane_size(*this), base, out.bytes());
  return Encoding::dense;
}

bool Hll::try_merge_sparse_body(std::string_view body) {
  const size_t count = body.size() / sizeof(uint64_t);
  if (body.size() % sizeof(uint64_t) != 1 || static_cast<uint8_t>(body[0]) != precision_ ||
      count > exact_limit())
    return false;
  const auto hash_at = [&](size_t i) { return load_unaligned<uint64_t>(&body[1 + i * sizeof(uint64_t)]); };
  for (size_t i = 1; i < count; ++i) {
    if (hash_at(i) <= hash_at(i - 1)) return false;
  }
  uint8_t* const ranks = mutable_registers();
  const int precision = precision_;
  const int max_rank = native_max_rank();
  // Unlike try_add_hash(), with no branch: a merge of small sketches raises registers often.
  for (size_t i = 0; i < count; ++i) {
    const uint64_t hash = hash_at(i);
    uint8_t& rank = ranks[scale_hash(hash, uint64_t{1} << precision)];
    rank = std::max(rank, static_cast<uint8_t>(std::min(std::countl_zero(hash << precision) + 1, max_rank)));
  }
  return true;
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
