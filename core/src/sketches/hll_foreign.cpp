// What an Hll does when its hash is another system's.

#include "foreign/foreign_formats.hpp"
#include "foreign/murmur3.hpp"

namespace ballpark {
namespace {

bool is_narrow(Hashing format) {
  return format == Hashing::postgresql_hll_int4 || format == Hashing::datasketches_int4;
}

// What the other system would hash, if that is certain.
std::optional<std::string_view> foreign_bytes(Hashing format, const Key& key) {
  if (key.type() == KeyType::real || key.type() == KeyType::decimal) return {};
  if (key.type() != KeyType::integer || !is_narrow(format)) return key.bytes();
  if (!std::in_range<int32_t>(key.as_integer())) return {};
  return key.bytes().substr(0, sizeof(int32_t));
}

uint64_t coupon_of(std::string_view bytes) {
  const auto [first, second] = murmur3(bytes, 9001);
  const Cell cell{first % (uint64_t{1} << coupon_index_bits), std::min(std::countl_zero(second), 62) + 1};
  return hash_for_cell(Hashing::datasketches, coupon_index_bits, cell);
}

}  // namespace

bool Hll::try_add_foreign(const Key& key) {
  const std::optional<std::string_view> bytes = foreign_bytes(hashing_, key);
  if (!bytes) return false;
  if (!is_datasketches(hashing_)) return try_add_own_hash(murmur3(*bytes, 0)[0]);
  return bytes->empty() || try_add_own_hash(coupon_of(*bytes));
}

void Hll::add_foreign(Owned<Hll>& sketch, const Key& key) {
  const Hashing format = sketch->hashing_;
  if (!foreign_bytes(format, key)) {
    if (key.type() != KeyType::integer) refuse_foreign_type(format, "real or numeric");
    fail(Fault::bad_value, name_of(format), " hashes integers of four bytes, and ", key.as_integer(),
         " does not fit in them");
  }
  while (!sketch->try_add_foreign(key)) sketch.replace(sketch->grown(sketch.host()));
}

uint8_t Hll::foreign_max_rank() const {
  return static_cast<uint8_t>(is_datasketches(hashing_) ? 63 : 64 - precision_);
}

void Hll::raise_foreign_register(uint64_t hash) {
  const Cell cell = foreign_cell(hashing_, precision_, hash);
  uint8_t& rank = mutable_registers()[cell.index];
  rank = std::max(rank, static_cast<uint8_t>(cell.rank));
}

bool Hll::rules_out_foreign(uint64_t hash) const {
  const Cell cell = foreign_cell(hashing_, precision_, hash);
  return cell.rank > registers()[cell.index];
}

void Hll::fold_foreign_registers(const Hll& other) {
  for (size_t index = 0; index < other.register_count(); ++index) {
    const Cell cell{index, other.registers()[index]};
    if (cell.rank > 0) raise_foreign_register(hash_for_cell(hashing_, other.precision_, cell));
  }
}

}  // namespace ballpark
