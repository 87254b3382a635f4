//   0        4         5      6      7          8             12
//   | "BPSK" | version | kind | hash | encoding | body length | body ... | XXH3-64 of all before it |

#include "ballpark/format.hpp"

#include "ballpark/any_sketch.hpp"
#include "format/frame.hpp"

namespace ballpark {
namespace {

constexpr std::array<char, 4> magic{'B', 'P', 'S', 'K'};

struct Header {
  std::array<char, 4> magic;
  uint8_t version;
  Kind kind;
  Hashing hash;
  Encoding encoding;
  uint32_t body_size;
};
static_assert(sizeof(Header) == 12);

constexpr size_t frame_size = sizeof(Header) + sizeof(uint64_t);

uint64_t checksum(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

bool has_magic(std::string_view bytes) {
  return bytes.starts_with(std::string_view(magic.data(), magic.size()));
}

bool ends_in_its_checksum(std::string_view bytes) {
  const std::string_view checked = bytes.substr(0, bytes.size() - sizeof(uint64_t));
  return checksum(checked) == load_unaligned<uint64_t>(checked.end());
}

bool is_storable(const Sketch& sketch) {
  return visit(sketch, [](const auto& typed) { return typed.is_storable(); });
}

[[noreturn]] void refuse_hash(Hashing hash) { refuse_as_newer("hash", static_cast<int>(hash)); }

Header checked_header(std::string_view bytes) {
  if (!has_magic(bytes)) {
    refuse_bytes("the bytes do not start with the magic number BPSK");
  }
  // A later version may change everything after its number.
  const auto version = bytes.size() > magic.size() ? static_cast<uint8_t>(bytes[magic.size()]) : 0;
  if (version > format_version) refuse_as_newer("format version", version);
  if (bytes.size() < frame_size) refuse_bytes("truncated to ", bytes.size(), " bytes");

  const auto header = load_unaligned<Header>(bytes.data());
  const size_t size = frame_size + header.body_size;
  if (bytes.size() != size) {
    refuse_bytes(bytes.size() < size ? "truncated to " : "oversized at ", bytes.size(),
                 " bytes; its header says ", size);
  }
  if (!ends_in_its_checksum(bytes)) refuse_bytes("altered; its checksum does not match");
  if (version == 0) refuse_bytes("there is no format version 0");
  if (header.hash < Hashing::native || header.hash > Hashing::datasketches_int4) refuse_hash(header.hash);
  return header;
}

}  // namespace

void write_sketch(Writer& out, const Sketch& sketch) {
  const size_t start = out.bytes().size();
  out.fixed(Header{});
  const Encoding encoding = visit(sketch, [&](const auto& typed) { return typed.write(out); });
  const auto body_size = static_cast<uint32_t>(out.bytes().size() - start - sizeof(Header));
  const Header header{magic, format_version, sketch.kind, hashing_of(sketch), encoding, body_size};
  std::memcpy(&out.bytes()[start], &header, sizeof header);
  out.fixed(checksum(std::string_view(out.bytes()).substr(start)));
}

Owned<> read_sketch(Host& host, std::string_view bytes) {
  const Header header = checked_header(bytes);
  Reader body(bytes.substr(sizeof header, header.body_size));
  try {
    Owned<> sketch = visit_kind(header.kind, [&]<class S>(std::type_identity<S>) -> Owned<> {
      if constexpr (std::is_same_v<S, Hll>) return Hll::read(host, header.encoding, body, header.hash);
      if (header.hash != Hashing::native) refuse_hash(header.hash);
      return S::read(host, header.encoding, body);
    });
    if (body.remaining() != 0) refuse_bytes("its body has ", body.remaining(), " bytes too many");
    return sketch;
  } catch (const Error& error) {
    if (error.fault() == Fault::bad_parameter || error.fault() == Fault::overflow) refuse_bytes(error.what());
    throw;
  }
}

bool try_merge_unparsed(Sketch& into, std::string_view bytes) {
  if (into.kind != Kind::hll || !claims_kind(bytes, Kind::hll)) return false;
  Hll& dense = static_cast<Hll&>(into);
  if (dense.is_sparse() || dense.is_foreign() ||
      load_unaligned<Header>(bytes.data()).encoding != Encoding::sparse)
    return false;
  const Header header = checked_header(bytes);
  return header.hash == Hashing::native &&
         dense.try_merge_sparse_body(bytes.substr(sizeof header, header.body_size));
}

Bytes to_bytes(Host& host, const Sketch& sketch) {
  if (!is_storable(sketch)) {
    fail(Fault::bad_parameter, "this ", name_of(sketch.kind), " counter cannot be stored");
  }
  Writer out(host);
  write_sketch(out, sketch);
  return std::move(out.bytes());
}

Owned<> from_bytes(Host& host, std::string_view bytes) {
  Owned<> sketch = read_sketch(host, bytes);
  if (!is_storable(*sketch)) {
    refuse_bytes("this ", name_of(sketch->kind), " counter is not one that can be stored");
  }
  return sketch;
}

bool claims_kind(std::string_view bytes, Kind kind) {
  return bytes.size() >= frame_size && load_unaligned<Header>(bytes.data()).kind == kind;
}

bool is_framed(std::string_view bytes) {
  return bytes.size() >= frame_size && has_magic(bytes) && ends_in_its_checksum(bytes);
}

}  // namespace ballpark
