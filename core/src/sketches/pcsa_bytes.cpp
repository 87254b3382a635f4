// plain:   | precision | first | end | bit string: counts, listed columns | lanes, if a column is in them |
//
// The columns before `first` are full and those from `end` on are empty; each of the others has a count of
// its set cells. A column with very few ones, or very few zeros, lists their rows. The rest go in the lanes.

#include <numeric>
#include <optional>

#include "ballpark/pcsa.hpp"
#include "format/gaps.hpp"
#include "sketches/pcsa_lanes.hpp"

namespace ballpark {
namespace {

// How a column is stored follows from its count.
struct ColumnRule {
  size_t rows;
  size_t most_listed;

  bool lists_zeros(size_t count) const { return rows - count <= most_listed; }
  bool is_in_lanes(size_t count) const { return count > most_listed && !lists_zeros(count); }
};

// A column has about half the cells of the one before, or more if that is nearly full.
size_t count_order(const Pcsa::Counts& counts, size_t column) {
  return column == 0 ? 0 : width_of(counts[column - 1] / 2);
}

Pcsa::Counts read_counts(BitReader& in, size_t rows, size_t first, size_t end) {
  Pcsa::Counts counts{};
  for (size_t column = 0; column < end; ++column) {
    const uint64_t count = column < first ? rows : in.golomb(count_order(counts, column));
    if (count > rows) refuse_bytes("a column has more cells than rows");
    if ((column == first && count == rows) || (column + 1 == end && count == 0)) {
      refuse_bytes("it stores a column that it should leave out");
    }
    counts[column] = static_cast<uint32_t>(count);
  }
  return counts;
}

// `column` starts empty.
void read_listed(BitReader& in, const ColumnRule& rule, size_t count, std::span<std::byte> column) {
  if (rule.lists_zeros(count)) std::ranges::fill(column, ~std::byte{});
  read_gaps(in, std::min(count, rule.rows - count), rule.rows,
            [column](uint64_t row) { column[row / 8] ^= std::byte{1} << row % 8; });
}

}  // namespace

Encoding Pcsa::write(Writer& out) const {
  const ColumnRule rule{row_count(), most_listed(precision_)};
  const Counts set = counts();
  uint8_t first = 0;
  auto end = static_cast<uint8_t>(column_count());
  while (set[first] == rule.rows) ++first;
  while (end > 0 && set[end - 1U] == 0) --end;
  out.fixed(std::array{precision_, first, end});

  BitWriter bits(out.host());
  std::optional<LaneWriter> lanes;
  for (size_t column = first; column < end; ++column) bits.golomb(set[column], count_order(set, column));
  for (size_t column = first; column < end; ++column) {
    if (rule.is_in_lanes(set[column])) {
      if (!lanes) lanes.emplace(out.host());
      lanes->put({reinterpret_cast<const std::byte*>(words_of(column)), rule.rows / 8}, set[column]);
    } else {
      write_gaps(bits, rows_of(out.host(), column, !rule.lists_zeros(set[column])), rule.rows);
    }
  }
  out.raw(bits.finish());
  if (lanes) lanes->finish(out);
  return Encoding::plain;
}

Owned<Pcsa> Pcsa::read(Host& host, Encoding encoding, Reader& in) {
  if (encoding != Encoding::plain) refuse_encoding(encoding);
  const auto [precision, first, end] = in.fixed<std::array<uint8_t, 3>>();
  parameters::hll_precision.checked(int64_t{precision});
  if (first > end || end > 65 - precision) refuse_bytes("its columns are out of range");
  const ColumnRule rule{size_t{1} << precision, most_listed(precision)};

  BitReader bits(in.raw(in.remaining()));
  const Counts set = read_counts(bits, rule.rows, first, end);
  const size_t cells = std::reduce(set.begin(), set.begin() + end);
  if (cells <= rule.most_listed) {
    auto sketch = create_sparse(host, precision, cells);
    uint32_t* slot = sketch->first_slot();
    for (size_t column = 0; column < end; ++column) {
      read_gaps(bits, set[column], rule.rows, [&](uint64_t row) { *slot++ = cell_at(column, row); });
    }
    sketch->cell_count_ = sketch->slot_count_;
    in = Reader(bits.finish());
    return sketch;
  }

  auto sketch = create_dense(host, precision, end);
  const auto bytes_of = [&](size_t column) {
    return std::span(reinterpret_cast<std::byte*>(sketch->words_of(column)), rule.rows / 8);
  };
  for (size_t column = 0; column < end; ++column) {
    if (!rule.is_in_lanes(set[column])) read_listed(bits, rule, set[column], bytes_of(column));
  }
  in = Reader(bits.finish());

  std::optional<LaneReader> lanes;
  for (size_t column = first; column < end; ++column) {
    if (!rule.is_in_lanes(set[column])) continue;
    if (!lanes) lanes.emplace(in);
    lanes->take(bytes_of(column), set[column]);
    if (sketch->count_in(column) != set[column]) refuse_bytes("a column does not match its count");
  }
  if (lanes) lanes->finish();
  return sketch;
}

}  // namespace ballpark
