#include "ballpark/pcsa.hpp"

#include <algorithm>

#include "sketches/slots.hpp"

namespace ballpark {
namespace {

constexpr size_t fewest_cells = 8;

// Each column is half as likely as the one before, so a bitmap seldom has to grow by more.
constexpr size_t spare_columns = 2;

// A host may hold a million of these, and its allocator rounds up to a power of two.
static_assert(sizeof(Pcsa) + fewest_cells * sizeof(uint32_t) <= 64);

// Unlike std::popcount with no instruction for it, this is inlined and vectorized.
uint32_t count_bits(std::span<const uint64_t> words) {
  uint64_t total = 0;
  for (uint64_t word : words) {
    word -= word >> 1U & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2U & 0x3333333333333333);
    word = (word + (word >> 4U)) & 0x0f0f0f0f0f0f0f0f;
    word += word >> 8U;
    word += word >> 16U;
    total += (word + (word >> 32U)) & 0x7fU;
  }
  return static_cast<uint32_t>(total);
}

}  // namespace

template <class Visitor>
void Pcsa::for_each_row(size_t column, bool set, Visitor visit) const {
  const uint64_t flip = set ? 0 : ~uint64_t{0} >> (64 - std::min<size_t>(row_count(), 64));
  const std::span words(words_of(column), column_words());
  for (size_t i = 0; i < words.size(); ++i) {
    for (uint64_t word = words[i] ^ flip; word != 0; word &= word - 1) {
      visit(64 * i + static_cast<size_t>(std::countr_zero(word)));
    }
  }
}

// For each cell that is set, the lowest hash that sets it. At a lower precision, and in a HyperLogLog, that
// hash does just what the real ones would have done.
template <class Visitor>
void Pcsa::for_each_hash(Visitor visit) const {
  const int rest = 64 - precision_;
  const auto visit_cell = [&](size_t column, uint64_t row) {
    visit(row << rest | uint64_t{1} << (rest - 1) >> column);
  };
  for (const uint32_t cell : slots()) {
    if (cell != free_slot<uint32_t>) visit_cell(cell >> row_bits, cell & row_mask);
  }
  for (size_t column = 0; column < bitmap_columns_; ++column) {
    for_each_row(column, true, [&](uint64_t row) { visit_cell(column, row); });
  }
}

Owned<Pcsa> Pcsa::create(Host& host, int64_t precision) {
  return create_sparse(host, static_cast<int>(parameters::hll_precision.checked(precision)), fewest_cells);
}

Owned<Pcsa> Pcsa::start(Host& host, const Settings& settings) {
  return create(host, settings.get<int64_t>(parameters::hll_precision).value_or(default_precision));
}

Owned<Pcsa> Pcsa::create_sparse(Host& host, int precision, size_t slots) {
  auto sketch = allocate_sketch<Pcsa>(host, slots * sizeof(uint32_t));
  sketch->precision_ = static_cast<uint8_t>(precision);
  sketch->slot_count_ = static_cast<uint16_t>(slots);
  std::fill_n(sketch->first_slot(), slots, free_slot<uint32_t>);
  return sketch;
}

Owned<Pcsa> Pcsa::create_dense(Host& host, int precision, size_t columns) {
  auto sketch = allocate_sketch<Pcsa>(host, columns * std::max<size_t>(size_t{1} << precision, 64) / 8);
  sketch->precision_ = static_cast<uint8_t>(precision);
  sketch->bitmap_columns_ = static_cast<uint8_t>(columns);
  return sketch;
}

Owned<Pcsa> Pcsa::as_dense(Host& host, size_t least_columns) const {
  size_t columns = std::max<size_t>(least_columns, bitmap_columns_);
  for (const uint32_t cell : slots()) {
    if (cell != free_slot<uint32_t>) columns = std::max<size_t>(columns, (cell >> row_bits) + 1);
  }
  auto dense = create_dense(host, precision_, std::min(columns, column_count()));
  if (is_sparse()) {
    for_each_hash([&](uint64_t hash) { dense->try_add_hash(hash); });
  } else {
    std::copy(words_of(0), words_of(bitmap_columns_), dense->words_of(0));
  }
  return dense;
}

bool Pcsa::try_insert(size_t column, uint64_t row) {
  return try_insert_into(std::span(first_slot(), slot_count_), cell_at(column, row), cell_count_,
                         std::min(capacity_of(slot_count_), most_listed(precision_)));
}

Owned<Pcsa> Pcsa::with_room_for(Host& host, const Key& /*key*/) const {
  if (!is_sparse() || cell_count_ >= most_listed(precision_)) {
    return as_dense(host, bitmap_columns_ + spare_columns);
  }
  auto larger = create_sparse(host, precision_, slots_for(cell_count_ + 1U));
  for_each_hash([&](uint64_t hash) { larger->try_add_hash(hash); });
  return larger;
}

void Pcsa::merge(Owned<Pcsa>& into, const Pcsa& other) {
  const auto add_cells = [](Owned<Pcsa>& target, const Pcsa& source) {
    source.for_each_hash([&](uint64_t hash) {
      if (!target->try_add_hash(hash)) add_hashes(target, {&hash, 1});
    });
  };
  if (other.precision_ < into->precision_) {
    auto folded = create(into.host(), other.precision_);
    add_cells(folded, *into);
    into.replace(std::move(folded));
  }
  if (other.is_sparse() || other.precision_ != into->precision_) return add_cells(into, other);

  if (into->bitmap_columns_ < other.bitmap_columns_) {
    into.replace(into->as_dense(into.host(), other.bitmap_columns_));
  }
  uint64_t* const mine = into->words_of(0);
  std::transform(other.words_of(0), other.words_of(other.bitmap_columns_), mine, mine, std::bit_or{});
}

bool Pcsa::empty() const {
  return cell_count_ == 0 && std::all_of(words_of(0), words_of(bitmap_columns_), std::logical_not{});
}

uint32_t Pcsa::count_in(size_t column) const { return count_bits({words_of(column), column_words()}); }

Pcsa::Counts Pcsa::counts() const {
  Counts counts{};
  for (const uint32_t cell : slots()) {
    if (cell != free_slot<uint32_t>) ++counts[cell >> row_bits];
  }
  for (size_t column = 0; column < bitmap_columns_; ++column) counts[column] = count_in(column);
  return counts;
}

Vector<uint64_t> Pcsa::rows_of(Host& host, size_t column, bool set) const {
  Vector<uint64_t> rows(&host);
  if (is_sparse()) {
    for (const uint32_t cell : slots()) {
      if (cell >> row_bits == column) rows.push_back(cell & row_mask);
    }
    std::ranges::sort(rows);
  } else {
    for_each_row(column, set, [&](uint64_t row) { rows.push_back(row); });
  }
  return rows;
}

Owned<Hll> Pcsa::as_hll(Host& host) const {
  auto hll = Hll::create(host, precision_);
  if (empty()) return hll;
  // Only as registers: these hashes stand for the real ones, but are not they.
  hll = hll->as_dense(host, precision_);
  for_each_hash([&](uint64_t hash) { hll->try_add_hash(hash); });
  return hll;
}

}  // namespace ballpark
