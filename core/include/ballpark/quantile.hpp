#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "ballpark/log_buckets.hpp"
#include "ballpark/sketch.hpp"

namespace ballpark {

// A quantile sketch: how many values fell in each logarithmic bucket, or the values themselves while there
// are few. Buckets are never joined to save room, so every answer is within relative_error() of the true one,
// and the answers and the bytes depend only on the multiset of values.
//
// Both forms are entries found through one hash table:
//
//   exact:     | a value's ordinal | its count |
//   bucketed:  | a page's number   | the counts of its 64 buckets |
class Quantile : public Sketch {
 public:
  static constexpr Kind own_kind{9};
  static constexpr std::string_view name = "quantile";
  static constexpr int default_precision = 6;
  static constexpr size_t max_exact_values = 256;
  static constexpr Parameter precision_parameter{"precision", parameters::integer, 0,
                                                 log_buckets::max_precision, "an integer between 0 and 10"};

  static Owned<Quantile> create(Host& host, int64_t precision = default_precision);
  static Owned<Quantile> start(Host& host, const Settings& settings);

  // A key must be a number, or text that is wholly one. For any other, with_room_for() throws
  // Fault::bad_value.
  [[gnu::always_inline]] bool try_add(const Key& key, int64_t weight = 1) {
    if (key.type() == KeyType::integer) return try_add_number(static_cast<double>(key.as_integer()), weight);
    if (key.type() == KeyType::real) return try_add_number(key.as_real(), weight);
    return try_add_spelled(key, weight);
  }
  [[gnu::always_inline]] bool try_add_number(double value, int64_t weight = 1) {
    int64_t total = 0;
    if (weight <= 0 || __builtin_add_overflow(total_, weight, &total)) [[unlikely]] {
      return weight == 0;
    }
    const Ordinal ordinal = log_buckets::ordinal_of(value);
    int64_t* const count = count_for(ordinal);
    if (count == nullptr) [[unlikely]] {
      return false;
    }
    *count += weight;
    total_ = total;
    least_ = std::min(least_, ordinal);
    greatest_ = std::max(greatest_, ordinal);
    return true;
  }
  Owned<Quantile> with_room_for(Host& host, const Key& key, int64_t weight = 1) const;

  // Takes the lower precision. The result is the same in any order and grouping.
  static void merge(Owned<Quantile>& into, const Quantile& other);

  bool empty() const { return total_ == 0; }
  // The number of values, which is exact.
  int64_t estimate() const { return total_; }
  Interval interval(double confidence) const;

  // Near the first value, in ascending order, that has at least this share of them at or before it: SQL's
  // percentile_disc. Nothing if the sketch is empty.
  std::optional<double> quantile(Host& host, double q) const;
  // The share of the values that are at most some number near `value`. Nothing if the sketch is empty.
  std::optional<double> rank(double value) const;
  // How near, as a share of the true quantile or of `value`.
  double relative_error() const { return is_exact_ ? 0 : log_buckets::relative_error(precision_); }

  int precision() const { return precision_; }
  bool is_exact() const { return is_exact_; }

  std::array<Property, 3> describe() const;
  Encoding write(Writer& out) const;
  static Owned<Quantile> read(Host& host, Encoding encoding, Reader& in);

 private:
  using Ordinal = log_buckets::Ordinal;

  static constexpr int page_bits = 6;
  static constexpr size_t page_size = size_t{1} << page_bits;
  static int64_t page_of(int64_t bucket) { return bucket >> page_bits; }
  static size_t index_in_page(int64_t bucket) { return static_cast<size_t>(bucket) % page_size; }

  struct Entry {
    int64_t key;
    std::span<const int64_t> counts;

    int64_t bucket(size_t index) const { return (key << page_bits) + static_cast<int64_t>(index); }
  };

  // Null if the value needs a new entry, and there is no room for one.
  [[gnu::always_inline]] int64_t* count_for(Ordinal ordinal) {
    if (is_exact_) return counts_under(ordinal);
    const int64_t bucket = log_buckets::bucket_of(ordinal, precision_);
    int64_t* const page = counts_under(page_of(bucket));
    return page == nullptr ? nullptr : page + index_in_page(bucket);
  }
  [[gnu::always_inline]] int64_t* counts_under(int64_t key) {
    const uint32_t offset = slots()[home_slot(key)];
    if (offset != 0 && *at<int64_t>(offset) == key) [[likely]] {
      return at<int64_t>(offset) + 1;
    }
    return find_or_insert(key);
  }
  // Multiplying by the golden ratio keeps neighbouring pages from ever sharing a slot.
  size_t home_slot(int64_t key) const {
    const auto bits = static_cast<uint64_t>(key);
    return (bits ^ bits >> 32U) * 0x9e3779b97f4a7c15 >> slot_shift_;
  }
  // The slot that leads to the key's entry, or else the free one that would.
  size_t slot_of(int64_t key) const;
  int64_t* find_or_insert(int64_t key);
  bool try_add_spelled(Key key, int64_t weight);

  static Owned<Quantile> create_for(Host& host, int precision, bool is_exact, size_t capacity);
  // A copy of this sketch, in the form that it will have once `other` is merged, and with room for that.
  Owned<Quantile> with_room_to_merge(Host& host, const Quantile& other) const;
  bool has_room_to_merge(const Quantile& other) const;
  // No fewer than the entries that merging `other` adds, and just those if both are exact.
  size_t entries_missing_for(const Quantile& other) const;
  // Where an entry's values go at this precision, which is no higher than the sketch's own.
  int64_t page_at(int64_t key, int precision) const;
  void absorb(const Quantile& other);

  void write_values(Writer& out) const;
  void write_pages(Writer& out) const;
  static Owned<Quantile> read_values(Host& host, int precision, Reader& in);
  static Owned<Quantile> read_pages(Host& host, int precision, Reader& in);

  // After the sketch come the slots, each 0 or an entry's offset, and then the entries in order of arrival.
  const uint32_t* slots() const { return at<uint32_t>(sizeof(Quantile)); }
  size_t slot_count() const { return size_t{1} << (64U - slot_shift_); }
  static size_t counts_in_entry(bool is_exact) { return is_exact ? 1 : page_size; }
  static size_t entry_size(bool is_exact) { return sizeof(int64_t) * (1 + counts_in_entry(is_exact)); }
  size_t entry_offset(size_t index) const {
    return sizeof(Quantile) + slot_count() * sizeof(uint32_t) + index * entry_size(is_exact_);
  }
  Entry entry(size_t index) const {
    const auto* const words = at<int64_t>(entry_offset(index));
    return {words[0], {words + 1, counts_in_entry(is_exact_)}};
  }
  Vector<Entry> ascending_entries(Host& host) const;

  uint8_t precision_;
  bool is_exact_;
  uint8_t slot_shift_;
  uint32_t entry_count_;
  uint32_t capacity_;
  int64_t total_;
  Ordinal least_;
  Ordinal greatest_;
};

}  // namespace ballpark
