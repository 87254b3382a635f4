#include "ballpark/hll.hpp"

#include "ballpark/any_sketch.hpp"
#include "foreign/foreign_formats.hpp"
#include "sketches/slots.hpp"

namespace ballpark {
namespace {

constexpr size_t fewest_slots = 4;

// A host may hold a million of these, and its allocator rounds up to a power of two.
static_assert(sizeof(Hll) + fewest_slots * sizeof(uint64_t) <= 64);

}  // namespace

Owned<Hll> Hll::create(Host& host, int64_t precision, Hashing hashing) {
  return create_sparse(host, static_cast<int>(parameters::loglog_precision.checked(precision)), hashing, 0);
}

Owned<Hll> Hll::start(Host& host, const Settings& settings) {
  const auto precision = settings.get<int64_t>(parameters::hll_precision);
  if (const auto format = settings.get<int64_t>(parameters::format)) {
    return create_foreign(host, static_cast<Hashing>(*format), precision);
  }
  return create(host, precision.value_or(default_precision));
}

Owned<Hll> Hll::create_sparse(Host& host, int precision, Hashing hashing, size_t expected_hashes) {
  size_t slots = fewest_slots;
  while (capacity_of(slots) < expected_hashes) slots *= 2;
  auto sketch = allocate_sketch<Hll>(host, slots * sizeof(uint64_t));
  sketch->precision_ = static_cast<uint8_t>(precision);
  sketch->hashing_ = hashing;
  sketch->slot_count_ = static_cast<uint16_t>(slots);
  return sketch;
}

Owned<Hll> Hll::create_dense(Host& host, int precision, Hashing hashing) {
  // Registers are packed eight at a time.
  auto sketch = allocate_sketch<Hll>(host, std::max<size_t>(size_t{1} << precision, 8));
  sketch->precision_ = static_cast<uint8_t>(precision);
  sketch->hashing_ = hashing;
  sketch->slot_count_ = hashing == Hashing::native ? native_dense : foreign_dense;
  return sketch;
}

Owned<Hll> Hll::from_registers(Host& host, std::span<const uint8_t> registers) {
  if (!std::has_single_bit(registers.size())) {
    fail(Fault::bad_parameter, "registers must number a power of two");
  }
  const int64_t precision = parameters::loglog_precision.checked(int64_t{std::countr_zero(registers.size())});
  auto sketch = create_dense(host, static_cast<int>(precision), Hashing::native);
  if (std::ranges::max(registers) > sketch->max_rank()) {
    fail(Fault::bad_parameter, "a register must be at most ", sketch->max_rank());
  }
  std::ranges::copy(registers, sketch->mutable_registers());
  return sketch;
}

size_t Hll::exact_limit(int precision, Hashing hashing) {
  return hashing == Hashing::native ? (size_t{1} << precision) / 16 : foreign_exact_limit(hashing, precision);
}

size_t Hll::slot_of(uint64_t hash) const {
  const auto* const slots = at<uint64_t>(sizeof(Hll));
  const size_t mask = slot_count_ - 1U;
  size_t slot = hash & mask;
  while (slots[slot] != hash && slots[slot] != 0) slot = (slot + 1) & mask;
  return slot;
}

bool Hll::holds(uint64_t hash, size_t slot) const {
  return hash == 0 ? has_zero_hash_ : at<uint64_t>(sizeof(Hll))[slot] == hash;
}

Vector<uint64_t> Hll::ascending_hashes(Host& host) const {
  Vector<uint64_t> hashes(&host);
  for_each_hash([&](uint64_t hash) { hashes.push_back(hash); });
  std::ranges::sort(hashes);
  return hashes;
}

size_t Hll::shared_hashes(const Hll& other) const {
  size_t shared = 0;
  other.for_each_hash([&](uint64_t hash) { shared += holds(hash, slot_of(hash)) ? 1U : 0U; });
  return shared;
}

size_t Hll::ruled_out_hashes(const Hll& sparse) const {
  const auto rules_out = [&](uint64_t hash) {
    if (is_foreign()) return rules_out_foreign(hash);
    const uint8_t rank = registers()[scale_hash(hash, register_count())];
    return rank < max_rank() && std::countl_zero(hash << precision_) >= rank;
  };
  size_t ruled_out = 0;
  sparse.for_each_hash([&](uint64_t hash) { ruled_out += rules_out(hash) ? 1U : 0U; });
  return ruled_out;
}

bool Hll::try_insert(uint64_t hash) {
  const size_t slot = slot_of(hash);
  if (holds(hash, slot)) return true;
  if (hash_count_ >= std::min(capacity_of(slot_count_), exact_limit())) return false;
  at<uint64_t>(sizeof(Hll))[slot] = hash;
  if (hash == 0) has_zero_hash_ = true;
  ++hash_count_;
  return true;
}

bool Hll::try_insert_native(uint64_t hash) { return !is_foreign() && try_insert(hash); }

bool Hll::try_add_own_hash(uint64_t hash) {
  if (is_sparse()) return try_insert(hash);
  if (!is_foreign()) return try_add_hash(hash);
  raise_foreign_register(hash);
  return true;
}

void Hll::add_own_hash(Owned<Hll>& sketch, uint64_t hash) {
  while (!sketch->try_add_own_hash(hash)) sketch.replace(sketch->grown(sketch.host()));
}

Owned<Hll> Hll::with_room_for(Host& host, const Key& /*key*/) const {
  if (is_foreign()) {
    fail(Fault::mismatch, "a sketch of ", name_of(hashing_), " cannot take ballpark's own hashes");
  }
  return grown(host);
}

Owned<Hll> Hll::grown(Host& host) const {
  if (hash_count_ >= exact_limit()) return as_dense(host, precision_);
  auto larger = create_sparse(host, precision_, hashing_, hash_count_ + 1U);
  for_each_hash([&](uint64_t hash) { larger->try_insert(hash); });
  return larger;
}

Owned<Hll> Hll::as_dense(Host& host, int precision) const {
  auto dense = create_dense(host, precision, hashing_);
  if (is_sparse()) {
    for_each_hash([&](uint64_t hash) { dense->try_add_own_hash(hash); });
  } else {
    dense->absorb_registers(*this);
  }
  return dense;
}

void Hll::absorb_registers(const Hll& other) {
  uint8_t* const mine = mutable_registers();
  const std::span<const uint8_t> theirs = other.registers();
  const int dropped_bits = other.precision_ - precision_;
  if (dropped_bits == 0) {
    for (size_t i = 0; i < theirs.size(); ++i) mine[i] = std::max(mine[i], theirs[i]);
    return;
  }
  if (is_foreign()) return fold_foreign_registers(other);
  // The index bits that the lower precision drops become the first bits of the run of zeros.
  const size_t dropped_mask = (size_t{1} << dropped_bits) - 1;
  for (size_t i = 0; i < theirs.size(); ++i) {
    if (theirs[i] == 0) continue;
    const auto width = static_cast<int>(std::bit_width(i & dropped_mask));
    const int rank = width == 0 ? dropped_bits + theirs[i] : dropped_bits - width + 1;
    uint8_t& target = mine[i >> dropped_bits];
    target = std::max(target, std::min(static_cast<uint8_t>(rank), native_max_rank()));
  }
}

void Hll::merge(Owned<Hll>& into, const Hll& other) {
  check_same_hashing(*into, other);
  if (other.precision_ < into->precision_ || (into->is_sparse() && !other.is_sparse())) {
    const int precision = std::min(into->precision_, other.precision_);
    if (into->is_sparse() && other.is_sparse()) {
      auto folded = create(into.host(), precision, other.hashing_);
      merge(folded, *into);
      into.replace(std::move(folded));
    } else {
      into.replace(into->as_dense(into.host(), precision));
    }
  }
  if (other.is_sparse()) {
    other.for_each_hash([&](uint64_t hash) { add_own_hash(into, hash); });
  } else {
    into->absorb_registers(other);
  }
}

Hll::Histogram Hll::histogram() const {
  // Neighbours often hold the same value; separate tallies keep their increments from waiting on each other.
  std::array<Histogram, 4> tallies{};
  const std::span<const uint8_t> ranks = registers();
  for (size_t i = 0; i < ranks.size(); ++i) ++tallies[i % 4][ranks[i]];
  Histogram total{};
  for (const Histogram& tally : tallies) std::ranges::transform(total, tally, total.begin(), std::plus{});
  return total;
}

}  // namespace ballpark
