// sparse:  | precision: 1 | for each value, ascending: | value: 8 | count |
// dense:   | precision: 1 | least: 8 | greatest: 8 | number of pages | pages, ascending |
// a page:  | pages skipped | buckets in use: 8 | lowest count | width: 1 | bit string: each count's excess |
//
// Numbers with no size are varints. The first page is the one that holds the least value.

#include "ballpark/quantile.hpp"
#include "format/bit_string.hpp"
#include "sketches/total.hpp"

namespace ballpark {
namespace {

constexpr size_t fewest_bytes_of_value = 9;
constexpr size_t fewest_bytes_of_page = 11;

log_buckets::Ordinal read_ordinal(Reader& in) {
  const auto bits = in.fixed<uint64_t>();
  const log_buckets::Ordinal ordinal = log_buckets::ordinal_of(std::bit_cast<double>(bits));
  if (std::bit_cast<uint64_t>(log_buckets::value_of(ordinal)) != bits) {
    refuse_bytes("a value is not in canonical form");
  }
  return ordinal;
}

int64_t read_positive_count(Reader& in) {
  const int64_t count = in.varint();
  if (count == 0) refuse_bytes("a count is 0");
  return count;
}

void write_page_counts(Writer& out, std::span<const int64_t> counts) {
  uint64_t in_use = 0;
  int64_t lowest = INT64_MAX;
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] == 0) continue;
    in_use |= uint64_t{1} << i;
    lowest = std::min(lowest, counts[i]);
  }
  const unsigned width = width_of(static_cast<uint64_t>(std::ranges::max(counts) - lowest));
  out.fixed(in_use);
  out.varint(lowest);
  out.fixed(static_cast<uint8_t>(width));
  BitWriter excesses(out.host());
  for (const int64_t count : counts) {
    if (count != 0) excesses.put(static_cast<uint64_t>(count - lowest), width);
  }
  out.raw(excesses.finish());
}

// Fills in the counts of the buckets that are in use, and returns their sum.
int64_t read_page_counts(Reader& in, uint64_t in_use, int64_t* counts) {
  const auto lowest = static_cast<uint64_t>(read_positive_count(in));
  const size_t width = in.fixed<uint8_t>();
  if (width > 63) refuse_bytes("a count does not fit in 63 bits");
  BitReader excesses(in.raw(in.remaining()));
  uint128 sum = 0;
  for (; in_use != 0; in_use &= in_use - 1) {
    const uint64_t count = lowest + excesses.take(width);
    counts[std::countr_zero(in_use)] = static_cast<int64_t>(count);
    sum += count;
  }
  in = Reader(excesses.finish());
  if (sum > INT64_MAX) refuse_bytes("a page's counts add up to more than 63 bits");
  return static_cast<int64_t>(sum);
}

void check_buckets_exist(int64_t first, uint64_t in_use, int precision) {
  // A page has one sign, so what lies between two finite buckets of it is finite too.
  if (log_buckets::is_finite_and_not_zero(first, precision) &&
      log_buckets::is_finite_and_not_zero(first + width_of(in_use) - 1, precision)) {
    return;
  }
  for (; in_use != 0; in_use &= in_use - 1) {
    if (!log_buckets::exists(first + std::countr_zero(in_use), precision)) {
      refuse_bytes("it has a count for a bucket that does not exist");
    }
  }
}

}  // namespace

Encoding Quantile::write(Writer& out) const {
  out.fixed(precision_);
  is_exact_ ? write_values(out) : write_pages(out);
  return is_exact_ ? Encoding::sparse : Encoding::dense;
}

void Quantile::write_values(Writer& out) const {
  for (const Entry& value : ascending_entries(out.host())) {
    out.fixed(log_buckets::value_of(value.key));
    out.varint(value.counts[0]);
  }
}

void Quantile::write_pages(Writer& out) const {
  const Vector<Entry> pages = ascending_entries(out.host());
  out.fixed(log_buckets::value_of(least_));
  out.fixed(log_buckets::value_of(greatest_));
  out.varint(std::ssize(pages));
  int64_t next_page = pages.front().key;
  for (const Entry& page : pages) {
    out.varint(page.key - next_page);
    write_page_counts(out, page.counts);
    next_page = page.key + 1;
  }
}

Owned<Quantile> Quantile::read(Host& host, Encoding encoding, Reader& in) {
  if (encoding != Encoding::sparse && encoding != Encoding::dense) refuse_encoding(encoding);
  const auto precision = static_cast<int>(precision_parameter.checked(int64_t{in.fixed<uint8_t>()}));
  return encoding == Encoding::sparse ? read_values(host, precision, in) : read_pages(host, precision, in);
}

Owned<Quantile> Quantile::read_values(Host& host, int precision, Reader& in) {
  auto sketch =
      create_for(host, precision, true, std::min(in.remaining() / fewest_bytes_of_value, max_exact_values));
  while (in.remaining() != 0) {
    const Ordinal ordinal = read_ordinal(in);
    const int64_t count = read_positive_count(in);
    if (ordinal <= sketch->greatest_) refuse_bytes("its values are not in ascending order");
    checked_total(sketch->total_, count);
    if (!sketch->try_add_number(log_buckets::value_of(ordinal), count)) {
      refuse_bytes("it lists more than ", max_exact_values, " values");
    }
  }
  return sketch;
}

Owned<Quantile> Quantile::read_pages(Host& host, int precision, Reader& in) {
  const Ordinal least = read_ordinal(in);
  const Ordinal greatest = read_ordinal(in);
  if (least >= greatest) refuse_bytes("its least value is not below its greatest");
  const auto page_count = static_cast<size_t>(in.varint());
  if (page_count > in.remaining() / fewest_bytes_of_page) refuse_bytes("its body ends too early");

  auto sketch = create_for(host, precision, false, page_count);
  sketch->least_ = least;
  sketch->greatest_ = greatest;
  const int64_t least_bucket = log_buckets::bucket_of(least, precision);
  const int64_t greatest_bucket = log_buckets::bucket_of(greatest, precision);
  int64_t next_page = page_of(least_bucket);
  for (size_t i = 0; i < page_count; ++i) {
    const int64_t skipped = in.varint();
    if (skipped > page_of(greatest_bucket) - next_page) refuse_bytes("a page lies past its greatest value");
    const int64_t page = next_page + skipped;
    const int64_t first = page << page_bits;
    const auto in_use = in.fixed<uint64_t>();
    if (in_use == 0) refuse_bytes("a page is empty");
    if ((i == 0 && first + std::countr_zero(in_use) != least_bucket) ||
        (i + 1 == page_count && first + width_of(in_use) - 1 != greatest_bucket)) {
      refuse_bytes("its buckets do not run from its least value to its greatest");
    }
    check_buckets_exist(first, in_use, precision);
    sketch->total_ =
        checked_total(sketch->total_, read_page_counts(in, in_use, sketch->make_counts_under(page)));
    next_page = page + 1;
  }
  if (sketch->total_ <= static_cast<int64_t>(max_exact_values)) {
    refuse_bytes("it has buckets for so few values that it would list them");
  }
  return sketch;
}

}  // namespace ballpark
