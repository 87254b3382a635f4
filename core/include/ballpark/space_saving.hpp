#pragma once

#include <span>

#include "ballpark/eviction.hpp"
#include "ballpark/key_arena.hpp"
#include "ballpark/topk.hpp"

namespace ballpark {

// Space-Saving keeps a counter for each of a limited number of items, and is exact until they run out. When
// the table is full, a new item replaces the smallest counter that entered first, and takes over its count,
// as it may have come that often before and been evicted. That inherited count is its error: the true count
// lies between count - error and count. No error passes total / counters, so any item more frequent than that
// is in the table.
//
//   | this | entries | errors | eviction order | free lists | hash buckets | long keys |
//
// The eviction order and the free lists of long keys are there only once the block has room for all the
// counters. A sketch that was read or merged is packed: it has neither, as most are only merged again or
// queried, and its first new row rebuilds it.
class SpaceSaving : public Sketch {
 public:
  static constexpr Kind own_kind = Kind::space_saving;
  static constexpr std::string_view name = "space_saving";

  // Either gives the same answers for any weights; each is the faster for the weights that it names.
  enum class Weights : uint8_t { unit, any };

  static int64_t default_counters(int64_t k) { return std::clamp<int64_t>(k, 10, 10'000) * 100; }
  static Owned<SpaceSaving> create(Host& host, int64_t counters, Weights weights = Weights::unit);
  static Owned<SpaceSaving> start(Host& host, const Settings& settings);

  // `weight` must be positive. Also false if the total would overflow, which with_room_for() then reports.
  [[gnu::always_inline]] bool try_add(const Key& key, int64_t weight = 1) {
    int64_t total = 0;
    if (form_ != Form::counting || __builtin_add_overflow(total_, weight, &total)) [[unlikely]] {
      return false;
    }
    const uint32_t bucket = bucket_of(key);
    if (const uint32_t slot = find(key, bucket); slot != no_slot) {
      entries()[slot].count += weight;
    } else if (key.is_short() && used_ == max_counters_) [[likely]] {
      replace_smallest(key.block().low, key.block().high, bucket, weight);
    } else if (!try_admit(key.block().low, key.block().high, key.long_bytes(), bucket, weight)) {
      return false;
    }
    total_ = total;
    return true;
  }
  Owned<SpaceSaving> with_room_for(Host& host, const Key& key, int64_t weight = 1) const;

  // Different numbers of counters fold to the fewer. A small sketch costs its own size, not that of `into`.
  static void merge(Owned<SpaceSaving>& into, const SpaceSaving& other);

  bool empty() const { return total_ == 0; }
  // The total weight, which is exact.
  int64_t estimate() const { return total_; }
  Interval interval(double confidence) const;

  // The most that the item can have had.
  int64_t upper_bound(const Key& key) const;
  Vector<RankedItem> top(Host& host, int64_t k) const;
  Vector<Counter> counters_in_entry_order(Host& host) const;

  int64_t max_counters() const { return max_counters_; }
  int64_t used_counters() const { return used_; }
  // The most that an item outside the table can have had.
  int64_t floor() const { return floor_; }

  std::array<Property, 4> describe() const;
  Encoding write(Writer& out) const;
  static Owned<SpaceSaving> read(Host& host, Encoding encoding, Reader& in);

 private:
  struct Entry {
    Key::Block key;
    int64_t count;
    uint32_t next;  // in the bucket's chain
    uint32_t bucket;
  };

  enum class Form : uint8_t {
    counting,
    packed_in_entry_order,
    // The entry order is weakest first. A merge does not depend on it, so it is sorted only when asked for.
    packed_unsorted
  };

  // All that a sketch is, apart from its counters.
  struct Summary {
    uint32_t max_counters;
    Weights weights;
    int64_t total;
    int64_t floor;
  };

  // Slots count from 1. Entry 0 matches no key, so an empty bucket needs no test of its own before a hit.
  static constexpr uint32_t no_slot = 0;

  static Owned<SpaceSaving> build(Host& host, const Summary& summary, Form form,
                                  std::span<const Counter> counters, size_t capacity, size_t spare_key_bytes);

  static void sort_weakest_first(std::span<Counter> counters, CancellationPoll& poll);
  bool is_small_beside(const SpaceSaving& large) const;
  static void replay(Owned<SpaceSaving>& into, const SpaceSaving& small);
  static void rebuild_with(Owned<SpaceSaving>& into, const SpaceSaving& other);

  // Buckets are never stored, so one multiplication can stand in for the format's hash.
  [[gnu::always_inline]] uint32_t bucket_of(const Key& key) const {
    const uint128 product =
        static_cast<uint128>(key.block().low ^ 0xbf58476d1ce4e5b9) * (key.block().high ^ 0x9e3779b97f4a7c15);
    return static_cast<uint32_t>(static_cast<uint64_t>(product ^ product >> 64U) >> 24U) & bucket_mask_;
  }

  uint32_t find(const Key& key) const { return find(key, bucket_of(key)); }

  [[gnu::always_inline]] uint32_t find(const Key& key, uint32_t bucket) const {
    uint32_t slot = at<uint32_t>(buckets_offset_)[bucket];
    while (!KeyArena::matches(*this, entries()[slot].key, key)) {
      slot = entries()[slot].next;
      if (slot == no_slot) break;
    }
    return slot;
  }

  // These three take a key word by word. As a struct, GCC passes it through the stack in a way that stalls
  // the processor.
  void replace_smallest(uint64_t low, uint64_t high, uint32_t bucket, int64_t weight);
  void replace_smallest_by_tournament(uint64_t low, uint64_t high, uint32_t bucket, int64_t weight);
  bool try_admit(uint64_t low, uint64_t high, const char* long_bytes, uint32_t bucket, int64_t weight);
  void replace(uint32_t slot, Key::Block stored, uint32_t bucket, int64_t weight);
  void append(const Counter& counter, uint32_t bucket);
  void fill(uint32_t slot, Key::Block stored, uint32_t bucket, int64_t count, int64_t error);
  Counter counter_at(uint32_t slot) const;
  bool can_evict() const { return form_ == Form::counting && capacity_ == max_counters_; }
  using FreeLists = RecyclingKeyArena::FreeLists;
  FreeLists& free_lists() { return *at<FreeLists>(buckets_offset_ - sizeof(FreeLists)); }
  Entry* entries() { return at<Entry>(sizeof(SpaceSaving)); }
  const Entry* entries() const { return at<Entry>(sizeof(SpaceSaving)); }

  Weights weights_;
  Form form_;
  uint32_t max_counters_;
  uint32_t capacity_;
  uint32_t used_;
  uint32_t bucket_mask_;
  uint32_t errors_offset_;
  uint32_t order_offset_;
  uint32_t buckets_offset_;
  int64_t total_;
  int64_t floor_;
  EvictionSweep sweep_;
  EvictionTournament tournament_;
  RecyclingKeyArena arena_;
};

}  // namespace ballpark
