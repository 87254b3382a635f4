#pragma once

#include <array>
#include <bit>
#include <span>

#include "ballpark/hll.hpp"

namespace ballpark {

// Flajolet and Martin's probabilistic counting with stochastic averaging: a matrix of bits in which a value's
// HyperLogLog register is the row, and its rank the column. Each column is hit half as often as the one
// before, and the estimate is the count most likely to have set so many cells in each. The error is the luck
// of which cells are hit. A row remembers every rank and not only the highest, so with m = 2^precision rows
// the relative standard error on a large set is 0.65 / sqrt(m).
//
// It is a small set of cells at first, and then a bitmap of the columns in use. Its content depends only on
// the set of values added.
class Pcsa : public Sketch {
 public:
  static constexpr Kind own_kind{7};
  static constexpr std::string_view name = "pcsa";
  static constexpr int default_precision = 13;
  static constexpr int assumed_size = Hll::assumed_size;

  // How many cells are set in each column.
  using Counts = std::array<uint32_t, 64>;

  static Owned<Pcsa> create(Host& host, int64_t precision = default_precision);
  static Owned<Pcsa> start(Host& host, const Settings& settings);

  [[gnu::always_inline]] bool try_add(const Key& key) { return try_add_hash(key.hash()); }
  [[gnu::always_inline]] bool try_add_hash(uint64_t hash) {
    const uint64_t row = hash >> (64 - precision_);
    // The extra bit ends the run of zeros at the last column.
    const auto column = static_cast<size_t>(std::countl_zero(hash << precision_ | row_count() / 2));
    if (column >= bitmap_columns_) [[unlikely]] {
      return try_insert(column, row);
    }
    words_of(column)[row / 64] |= uint64_t{1} << (row % 64);
    return true;
  }
  Owned<Pcsa> with_room_for(Host& host, const Key& key) const;

  // Different precisions fold to the lower.
  static void merge(Owned<Pcsa>& into, const Pcsa& other);

  bool empty() const;
  int64_t estimate() const;
  Interval interval(double confidence) const;
  // Relative to the count, at this sketch's own size.
  double standard_error() const;

  int precision() const { return precision_; }
  size_t row_count() const { return size_t{1} << precision_; }
  size_t column_count() const { return 65U - precision_; }
  Counts counts() const;

  // The HyperLogLog of the same values, as registers.
  Owned<Hll> as_hll(Host& host) const;

  std::array<Property, 2> describe() const;
  Encoding write(Writer& out) const;
  static Owned<Pcsa> read(Host& host, Encoding encoding, Reader& in);

 private:
  static constexpr unsigned row_bits = 24;
  static constexpr uint32_t row_mask = (1U << row_bits) - 1;

  static Owned<Pcsa> create_sparse(Host& host, int precision, size_t slots);
  static Owned<Pcsa> create_dense(Host& host, int precision, size_t columns);
  Owned<Pcsa> as_dense(Host& host, size_t least_columns) const;

  // Up to this many cells, each is listed: in memory for the whole matrix, and in bytes for a column.
  static size_t most_listed(int precision) { return (size_t{3} << precision) / 32; }
  bool is_sparse() const { return bitmap_columns_ == 0; }
  bool try_insert(size_t column, uint64_t row);
  static uint32_t cell_at(size_t column, uint64_t row) {
    return static_cast<uint32_t>(column << row_bits | row);
  }
  uint32_t* first_slot() { return at<uint32_t>(sizeof(Pcsa)); }
  std::span<const uint32_t> slots() const { return {at<uint32_t>(sizeof(Pcsa)), slot_count_}; }

  size_t column_words() const { return (row_count() + 63) / 64; }
  uint64_t* words_of(size_t column) { return at<uint64_t>(sizeof(Pcsa)) + column * column_words(); }
  const uint64_t* words_of(size_t column) const {
    return at<uint64_t>(sizeof(Pcsa)) + column * column_words();
  }
  uint32_t count_in(size_t column) const;
  // Ascending: the rows whose cell in this column is set, or those where it is not.
  Vector<uint64_t> rows_of(Host& host, size_t column, bool set) const;

  template <class Visitor>
  void for_each_row(size_t column, bool set, Visitor visit) const;
  template <class Visitor>
  void for_each_hash(Visitor visit) const;

  uint8_t precision_;
  uint8_t bitmap_columns_;  // 0 when sparse
  uint16_t cell_count_;     // in the slots
  uint16_t slot_count_;     // 0 when dense
};

// The relative standard error of PCSA on a large set.
double pcsa_standard_error(int precision);

}  // namespace ballpark
