#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "ballpark/log_buckets.hpp"
#include "ballpark/sketch.hpp"

namespace ballpark {

// A quantile sketch: how many values fell in each logarithmic bucket, or the values themselves while there
// are few. The counts are exact, so adding them up in order finds the very bucket that holds a quantile. The
// only error is that one number answers for all of that bucket, whose ends differ by a factor of
// 2^(1 / 2^precision). Buckets are never joined to save room, so every answer is within relative_error() of
// the true one, and the answers and the bytes depend only on the multiset of values.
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
    return try_add_at(place_of(value), weight) || try_add_unusual(value, weight);
  }
  Owned<Quantile> with_room_for(Host& host, const Key& key, int64_t weight = 1) const;

  // The usual case of try_add_number() in two halves, for a host that has other work to do while the
  // processor looks for the place. A place lasts until the sketch changes. False means that nothing was
  // added, and that try_add_number() may yet succeed.
  struct Place {
    int64_t* count;
    log_buckets::Ordinal ordinal;
  };
  [[gnu::always_inline]] Place place_of(double value) {
    const Ordinal ordinal = log_buckets::raw_ordinal_of(value);
    if (is_exact_) return {counts_under(ordinal), ordinal};
    const int64_t sign = log_buckets::sign_mask(ordinal);
    if (!log_buckets::is_logarithmic(ordinal ^ sign)) [[unlikely]] {
      return {};
    }
    const log_buckets::Position position = log_buckets::logarithmic_position(ordinal ^ sign);
    // At the default precision a page is an octave, so the search for it need not wait for the step.
    if (precision_ == page_bits) [[likely]] {
      return {count_in_page(position.octave ^ sign, position.bucket(sign, page_bits)), ordinal};
    }
    const int64_t bucket = position.bucket(sign, precision_);
    return {count_in_page(page_of(bucket), bucket), ordinal};
  }
  [[gnu::always_inline]] bool try_add_at(Place place, int64_t weight = 1) {
    int64_t total = 0;
    if (place.count == nullptr || weight <= 0 || __builtin_add_overflow(total_, weight, &total))
        [[unlikely]] {
      return false;
    }
    total_ = total;
    if (place.ordinal < least_) [[unlikely]] {
      least_ = place.ordinal;
    }
    if (place.ordinal > greatest_) [[unlikely]] {
      greatest_ = place.ordinal;
    }
    *place.count += weight;
    return true;
  }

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

  // The slot that leads to the key's entry, or else the free one that would.
  [[gnu::always_inline]] size_t slot_of(int64_t key) const {
    // Multiplying by the golden ratio keeps neighbouring pages out of each other's slots.
    size_t slot = static_cast<uint64_t>(key) * 0x9e3779b97f4a7c15 >> slot_shift_;
    while (slots()[slot] != 0 && *at<int64_t>(slots()[slot]) != key) [[unlikely]] {
        slot = (slot + 1) & (slot_count() - 1);
      }
    return slot;
  }
  // These two give null if there is no such entry.
  [[gnu::always_inline]] int64_t* counts_under(int64_t key) {
    const uint32_t offset = slots()[slot_of(key)];
    return offset == 0 ? nullptr : at<int64_t>(offset) + 1;
  }
  [[gnu::always_inline]] int64_t* count_in_page(int64_t page, int64_t bucket) {
    int64_t* const counts = counts_under(page);
    return counts == nullptr ? nullptr : counts + index_in_page(bucket);
  }
  // These two add the entry if it is missing, and give null if there is no room for it.
  int64_t* make_counts_under(int64_t key);
  int64_t* make_count_for(Ordinal ordinal);

  bool try_add_unusual(double value, int64_t weight);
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
