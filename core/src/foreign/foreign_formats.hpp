#pragma once

#include "ballpark/foreign.hpp"

// What each other system does with a hash, and how it lays out its bytes.

namespace ballpark {

constexpr bool is_datasketches(Hashing format) {
  return format == Hashing::datasketches || format == Hashing::datasketches_int4;
}

// DataSketches keeps only a coupon of each hash: 26 bits to choose the register, and above them the rank.
inline constexpr unsigned coupon_index_bits = 26;
inline constexpr size_t longest_coupon_list = 7;

// Where the other system turns to registers by default, so that an export is exact whenever its own is.
constexpr size_t foreign_exact_limit(Hashing format, int precision) {
  if (!is_datasketches(format)) return (size_t{5} << precision) / 64;
  return precision < 8 ? longest_coupon_list : (size_t{3} << precision) / 32;
}

// A register, in the other system's own order, and a value for it.
struct Cell {
  size_t index;
  int rank;
};

constexpr Cell foreign_cell(Hashing format, int precision, uint64_t hash) {
  const size_t index = hash & ~(~uint64_t{0} << precision);
  if (is_datasketches(format)) return {index, static_cast<int>(hash >> coupon_index_bits)};
  return {index, hash >> precision == 0 ? 0 : std::countr_zero(hash >> precision) + 1};
}

// A hash that does just what the real ones did, at this precision and every lower one. The rank is not 0.
constexpr uint64_t hash_for_cell(Hashing format, int precision, Cell cell) {
  if (is_datasketches(format)) return static_cast<uint64_t>(cell.rank) << coupon_index_bits | cell.index;
  return uint64_t{1} << (precision + cell.rank - 1) | cell.index;
}

constexpr bool is_foreign_hash(Hashing format, uint64_t hash) {
  return !is_datasketches(format) || (hash >> coupon_index_bits != 0 && hash >> 32U == 0);
}

// Throws if the precision is too low to hold; one that is too high is folded.
Owned<Hll> create_for_import(Host& host, Hashing format, int precision);

Owned<Hll> read_postgresql_hll(Host& host, std::string_view bytes, Hashing format);
Bytes write_postgresql_hll(Host& host, const Hll& sketch, std::optional<std::string_view> model);

Owned<Hll> read_datasketches(Host& host, std::string_view bytes, Hashing format);
Bytes write_datasketches(Host& host, const Hll& sketch);

}  // namespace ballpark
