#include "ballpark/quantile.hpp"

#include "format/number_text.hpp"
#include "sketches/total.hpp"

namespace ballpark {

Owned<Quantile> Quantile::create(Host& host, int64_t precision) {
  return create_for(host, static_cast<int>(precision_parameter.checked(precision)), true, 4);
}

Owned<Quantile> Quantile::start(Host& host, const Settings& settings) {
  // Only the answer needs q, but a bad one should be refused before the rows are read.
  settings.get<double>(parameters::q);
  return create(host, settings.get<int64_t>(precision_parameter).value_or(default_precision));
}

Owned<Quantile> Quantile::create_for(Host& host, int precision, bool is_exact, size_t capacity) {
  // With at most a quarter of the slots in use, nearly every row finds its entry at the first try.
  const size_t slots = std::bit_ceil(4 * std::max<size_t>(capacity, 1));
  auto sketch = allocate_sketch<Quantile>(host, slots * sizeof(uint32_t) + capacity * entry_size(is_exact));
  sketch->precision_ = static_cast<uint8_t>(precision);
  sketch->is_exact_ = is_exact;
  sketch->slot_shift_ = static_cast<uint8_t>(64 - std::countr_zero(slots));
  sketch->capacity_ = static_cast<uint32_t>(capacity);
  sketch->least_ = INT64_MAX;
  sketch->greatest_ = INT64_MIN;
  return sketch;
}

int64_t* Quantile::make_counts_under(int64_t key) {
  uint32_t& offset = at<uint32_t>(sizeof(Quantile))[slot_of(key)];
  if (offset == 0) {
    if (entry_count_ == capacity_) return nullptr;
    offset = static_cast<uint32_t>(entry_offset(entry_count_++));
    *at<int64_t>(offset) = key;
  }
  return at<int64_t>(offset) + 1;
}

int64_t* Quantile::make_count_for(Ordinal ordinal) {
  if (is_exact_) return make_counts_under(ordinal);
  const int64_t bucket = log_buckets::bucket_of(ordinal, precision_);
  int64_t* const page = make_counts_under(page_of(bucket));
  return page == nullptr ? nullptr : page + index_in_page(bucket);
}

Vector<Quantile::Entry> Quantile::ascending_entries(Host& host) const {
  Vector<Entry> entries(entry_count_, &host);
  for (size_t i = 0; i < entries.size(); ++i) entries[i] = entry(i);
  std::ranges::sort(entries, {}, &Entry::key);
  return entries;
}

bool Quantile::try_add_unusual(double value, int64_t weight) {
  // An entry must not be made unless it gets a count.
  if (weight <= 0 || weight > INT64_MAX - total_) return weight == 0;
  const Ordinal ordinal = log_buckets::ordinal_of(value);
  return try_add_at({make_count_for(ordinal), ordinal}, weight);
}

bool Quantile::try_add_spelled(Key key, int64_t weight) {
  const std::optional<double> number = number_in(key);
  return number && try_add_number(*number, weight);
}

Owned<Quantile> Quantile::with_room_for(Host& host, const Key& key, int64_t weight) const {
  checked_total(total_, parameters::weight.checked(weight));
  const Owned<Quantile> newcomer = create(host, precision_);
  if (!newcomer->try_add(key)) refuse_as_no_number(key);
  return with_room_to_merge(host, *newcomer);
}

int64_t Quantile::page_at(int64_t key, int precision) const {
  return is_exact_ ? page_of(log_buckets::bucket_of(key, precision)) : key >> (precision_ - precision);
}

size_t Quantile::entries_missing_for(const Quantile& other) const {
  size_t missing = 0;
  for (size_t i = 0; i < other.entry_count_; ++i) {
    const int64_t key = other.entry(i).key;
    if (slots()[slot_of(is_exact_ ? key : other.page_at(key, precision_))] == 0) ++missing;
  }
  return missing;
}

bool Quantile::has_room_to_merge(const Quantile& other) const {
  if (other.precision_ < precision_ || (is_exact_ && !other.is_exact_)) return false;
  const size_t room = capacity_ - entry_count_;
  return other.entry_count_ <= room || entries_missing_for(other) <= room;
}

Owned<Quantile> Quantile::with_room_to_merge(Host& host, const Quantile& other) const {
  const int precision = std::min(precision_, other.precision_);
  const auto copy_as = [&](bool is_exact, size_t capacity) {
    Owned<Quantile> sketch = create_for(host, precision, is_exact, capacity);
    sketch->absorb(*this);
    return sketch;
  };
  if (is_exact_ && other.is_exact_) {
    const size_t values = entry_count_ + entries_missing_for(other);
    if (values <= max_exact_values) return copy_as(true, std::bit_ceil(values));
  }

  Vector<int64_t> pages(&host);
  pages.reserve(size_t{entry_count_} + other.entry_count_);
  for (const Quantile* const side : {this, &other}) {
    for (size_t i = 0; i < side->entry_count_; ++i) {
      pages.push_back(side->page_at(side->entry(i).key, precision));
    }
  }
  std::ranges::sort(pages);
  const auto distinct = static_cast<size_t>(std::unique(pages.begin(), pages.end()) - pages.begin());
  // Room for half as many again spreads the cost of rebuilding over them.
  return copy_as(false, distinct + distinct / 2);
}

void Quantile::absorb(const Quantile& other) {
  const int lowered_by = other.precision_ - precision_;
  for (size_t i = 0; i < other.entry_count_; ++i) {
    const Entry theirs = other.entry(i);
    if (other.is_exact_) {
      *make_count_for(theirs.key) += theirs.counts[0];
      continue;
    }
    int64_t* const page = make_counts_under(theirs.key >> lowered_by);
    if (lowered_by == 0) {
      for (size_t j = 0; j < page_size; ++j) page[j] += theirs.counts[j];
    } else {
      for (size_t j = 0; j < page_size; ++j) {
        page[index_in_page(theirs.bucket(j) >> lowered_by)] += theirs.counts[j];
      }
    }
  }
  total_ += other.total_;
  least_ = std::min(least_, other.least_);
  greatest_ = std::max(greatest_, other.greatest_);
}

void Quantile::merge(Owned<Quantile>& into, const Quantile& other) {
  checked_total(into->total_, other.total_);
  if (!into->has_room_to_merge(other)) into.replace(into->with_room_to_merge(into.host(), other));
  into->absorb(other);
}

}  // namespace ballpark
