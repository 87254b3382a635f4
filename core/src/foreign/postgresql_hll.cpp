// postgresql-hll's bytes, by version 1 of Aggregate Knowledge's storage specification. Every field starts at
// its highest bit; the numbers are widths in bits.
//
//   | version: 4 | form: 4 | register width - 1: 3 | precision: 5 | 0: 1 | may be sparse: 1 | cutoff: 6 |
//   data |
//
//   explicit:  hashes of 64 bits, ascending as signed numbers
//   sparse:    an index and a value for each register that is not zero, ascending
//   full:      every register

#include "foreign/foreign_formats.hpp"

namespace ballpark {
namespace {

enum class Form : uint8_t { undefined, empty, hashes, sparse, full };

constexpr size_t header_size = 3;
constexpr int automatic_cutoff = 63;
// The extension's own limits, which are below those of the specification.
constexpr int highest_postgresql_hll_precision = 17;
constexpr size_t most_explicit_hashes = 16383;

template <class... Parts>
[[noreturn]] void refuse_postgresql_hll(Parts... parts) {
  fail(Fault::bad_bytes, "invalid postgresql-hll sketch: ", parts...);
}

struct Header {
  Form form = Form::empty;
  int width = 5;
  int precision = 0;
  bool may_be_sparse = true;
  int cutoff = automatic_cutoff;

  size_t full_bits() const { return static_cast<size_t>(width) << precision; }
  size_t entry_bits() const { return static_cast<size_t>(precision) + static_cast<size_t>(width); }
  size_t explicit_limit() const {
    return std::min(cutoff == automatic_cutoff ? full_bits() / 64 : (size_t{1} << cutoff) / 2,
                    most_explicit_hashes);
  }
};

class Fields {
 public:
  explicit Fields(std::string_view bytes) : bytes_(bytes) {}

  size_t bits_left() const { return 8 * bytes_.size() - position_; }

  // That many bits must be left.
  uint64_t take(size_t width) {
    uint128 bits = 0;
    const size_t end = position_ + width;
    for (size_t i = position_ / 8; 8 * i < end; ++i) bits = bits << 8U | static_cast<uint8_t>(bytes_[i]);
    position_ = end;
    return static_cast<uint64_t>(bits >> (-end % 8) & ((uint128{1} << width) - 1));
  }
  int take_int(int width) { return static_cast<int>(take(static_cast<size_t>(width))); }

 private:
  std::string_view bytes_;
  size_t position_ = 0;
};

class FieldWriter {
 public:
  explicit FieldWriter(Host& host) : bytes_(&host) {}

  template <class Number>
  void put(Number number, int width) {
    pending_ = pending_ << width | static_cast<uint64_t>(number);
    for (pending_width_ += width; pending_width_ >= 8; pending_width_ -= 8) {
      bytes_ += static_cast<char>(pending_ >> (pending_width_ - 8));
    }
  }

  Bytes finish() {
    put(0, 7);
    return std::move(bytes_);
  }

 private:
  Bytes bytes_;
  uint128 pending_ = 0;
  int pending_width_ = 0;
};

Header read_header(Fields& in) {
  if (in.bits_left() < 8 * header_size) refuse_postgresql_hll("truncated to ", in.bits_left() / 8, " bytes");
  if (const int version = in.take_int(4); version != 1) {
    refuse_postgresql_hll("its version is ", version, ", not 1; these may be the bytes of another format");
  }
  Header header{static_cast<Form>(in.take(4)), in.take_int(3) + 1, in.take_int(5)};
  if (header.form == Form::undefined) refuse_postgresql_hll("it is marked as undefined");
  if (header.form > Form::full) refuse_postgresql_hll("there is no form ", static_cast<int>(header.form));
  const bool is_padded = in.take(1) == 0;
  header.may_be_sparse = in.take(1) == 1;
  header.cutoff = in.take_int(6);
  if (!is_padded || (header.cutoff > 31 && header.cutoff != automatic_cutoff)) {
    refuse_postgresql_hll("its cutoff is out of range");
  }
  return header;
}

FieldWriter start_writing(Host& host, const Header& header, Form form) {
  FieldWriter out(host);
  out.put(1, 4);
  out.put(form, 4);
  out.put(header.width - 1, 3);
  out.put(header.precision, 5);
  out.put(header.may_be_sparse, 2);
  out.put(header.cutoff, 6);
  return out;
}

void read_hashes(Fields& in, Owned<Hll>& sketch) {
  if (in.bits_left() % 64 != 0) refuse_postgresql_hll("it ends in the middle of a hash");
  CancellationPoll poll(sketch.host());
  for (std::optional<int64_t> previous; in.bits_left() > 0; poll.step()) {
    const uint64_t hash = in.take(64);
    if (previous >= std::bit_cast<int64_t>(hash)) refuse_postgresql_hll("its hashes are out of order");
    previous = std::bit_cast<int64_t>(hash);
    Hll::add_own_hash(sketch, hash);
  }
}

void set_register(Owned<Hll>& dense, const Header& header, Cell cell) {
  if (cell.rank > 64 - header.precision) refuse_postgresql_hll("a register is out of range");
  if (cell.rank > 0) Hll::add_own_hash(dense, hash_for_cell(dense->hashing(), header.precision, cell));
}

void read_sparse(Fields& in, const Header& header, Owned<Hll>& dense) {
  CancellationPoll poll(dense.host());
  for (size_t least_index = 0; in.bits_left() >= header.entry_bits(); poll.step()) {
    const bool may_be_padding = in.bits_left() < 8;
    const Cell cell{in.take(static_cast<size_t>(header.precision)), in.take_int(header.width)};
    if (may_be_padding && cell.index == 0 && cell.rank == 0) break;
    if (cell.index < least_index) refuse_postgresql_hll("its registers are out of order");
    least_index = cell.index + 1;
    set_register(dense, header, cell);
  }
  if (in.bits_left() >= 8 || in.take(in.bits_left()) != 0)
    refuse_postgresql_hll("it ends in the middle of a register");
}

void read_full(Fields& in, const Header& header, Owned<Hll>& dense) {
  if (in.bits_left() != header.full_bits()) {
    refuse_postgresql_hll("it has ", in.bits_left() / 8, " bytes of registers, and its header says ",
                          header.full_bits() / 8);
  }
  CancellationPoll poll(dense.host());
  for (size_t index = 0; in.bits_left() > 0; ++index, poll.step()) {
    set_register(dense, header, {index, in.take_int(header.width)});
  }
}

Bytes write_hashes(Host& host, const Header& header, Vector<uint64_t> hashes) {
  FieldWriter out = start_writing(host, header, hashes.empty() ? Form::empty : Form::hashes);
  std::ranges::sort(hashes, {}, [](uint64_t hash) { return std::bit_cast<int64_t>(hash); });
  for (const uint64_t hash : hashes) out.put(hash, 64);
  return out.finish();
}

Bytes write_registers(Host& host, const Header& header, const Hll& dense) {
  const size_t used = dense.register_count() - dense.histogram()[0];
  // The extension would read the padding after a narrower entry as one more.
  const bool is_sparse =
      header.may_be_sparse && header.entry_bits() >= 8 && used * header.entry_bits() < header.full_bits();
  FieldWriter out = start_writing(host, header, is_sparse ? Form::sparse : Form::full);
  for (size_t index = 0; index < dense.register_count(); ++index) {
    const int rank = std::min<int>(dense.registers()[index], (1 << header.width) - 1);
    if (is_sparse && rank == 0) continue;
    if (is_sparse) out.put(index, header.precision);
    out.put(rank, header.width);
  }
  return out.finish();
}

}  // namespace

Owned<Hll> read_postgresql_hll(Host& host, std::string_view bytes, Hashing format) {
  Fields in(bytes);
  const Header header = read_header(in);
  Owned<Hll> sketch = create_for_import(host, format, header.precision);
  if (header.form == Form::empty) {
    if (in.bits_left() != 0) refuse_postgresql_hll("it is marked as empty, but has data");
  } else if (header.form == Form::hashes) {
    read_hashes(in, sketch);
  } else {
    sketch = sketch->as_dense(host, sketch->precision());
    (header.form == Form::sparse ? read_sparse : read_full)(in, header, sketch);
  }
  return sketch;
}

Bytes write_postgresql_hll(Host& host, const Hll& sketch, std::optional<std::string_view> model) {
  Header header{.precision = std::min(sketch.precision(), highest_postgresql_hll_precision)};
  if (model) {
    Fields in(*model);
    header = read_header(in);
    parameters::hll_precision.checked(int64_t{header.precision});
  }
  if (sketch.is_sparse()) {
    Vector<uint64_t> hashes = sketch.ascending_hashes(host);
    if (hashes.size() <= header.explicit_limit()) return write_hashes(host, header, std::move(hashes));
  } else if (header.precision > sketch.precision()) {
    fail(Fault::mismatch, "registers of precision ", sketch.precision(), " cannot be raised to precision ",
         header.precision);
  }
  return write_registers(host, header, *sketch.as_dense(host, header.precision));
}

}  // namespace ballpark
