#include <fstream>

#include "../../core/src/foreign/murmur3.hpp"
#include "faulty_host.hpp"
#include "support/foreign_samples.hpp"

using namespace ballpark;
using namespace ballpark::test;

namespace {

constexpr std::array formats{Hashing::postgresql_hll, Hashing::datasketches};

Owned<Hll> foreign(Hashing format, int precision, int64_t from, int64_t to, int64_t salt = 0) {
  auto sketch = create_foreign(host, format, precision);
  for (int64_t i = from; i < to; ++i) Hll::add_foreign(sketch, value(salt, i));
  return sketch;
}

std::vector<int> registers_of(const std::string& bytes, Hashing format) {
  const auto sketch = import_sketch(host, bytes, format);
  return {sketch->registers().begin(), sketch->registers().end()};
}

std::string refusal_of(const std::string& bytes, Hashing format) {
  return error_of([&] { import_sketch(host, bytes, format); });
}

std::string changed(std::string bytes, size_t place, uint8_t byte) {
  bytes.at(place) = static_cast<char>(byte);
  return bytes;
}

bool has_test_data(boost::unit_test::test_unit_id /*test*/) {
  return std::getenv("BALLPARK_TEST_DATA") != nullptr;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(foreign_sketches)

BOOST_AUTO_TEST_CASE(murmur3_gives_the_published_hashes_under_every_seed,
                     *boost::unit_test::precondition(has_test_data)) {
  std::ifstream file(std::string(std::getenv("BALLPARK_TEST_DATA")) + "/foreign/murmur_bigint.csv");
  file.ignore(100, '\n');
  int rows = 0;
  char comma = 0;
  for (int64_t seed = 0, number = 0, hash = 0; file >> seed >> comma >> number >> comma >> hash; ++rows) {
    const Key key = Key::integer(number);
    BOOST_TEST(murmur3(key.bytes(), static_cast<uint32_t>(seed))[0] == static_cast<uint64_t>(hash));
  }
  BOOST_TEST(rows == 600);
}

BOOST_AUTO_TEST_CASE(any_merge_tree_gives_the_sketch_of_all_rows_at_the_lowest_precision) {
  std::mt19937_64 random(1);
  for (int64_t trial = 0; trial < 300; ++trial) {
    const Hashing format = formats[static_cast<size_t>(trial % 2)];
    const int64_t step = int64_t{1} << (random() % 11);
    int lowest = 18;
    std::vector<Owned<Hll>> parts;
    for (int64_t part = 0; part < 4; ++part) {
      const auto precision = static_cast<int>(4 + trial % 9 + static_cast<int>(random() % 4));
      lowest = std::min(lowest, precision);
      const auto built = foreign(format, precision, part * step, (part + 2) * step, trial);
      parts.push_back(import_sketch(host, export_sketch(host, *built), format));
    }
    const auto merged = merge_randomly(std::move(parts), random);
    BOOST_CHECK(to_bytes(host, *merged) == to_bytes(host, *foreign(format, lowest, 0, 5 * step, trial)));
  }
}

BOOST_AUTO_TEST_CASE(intervals_cover_counts_and_overlaps) {
  for (const Hashing format : formats) {
    Coverage counted;
    Coverage shared;
    Coverage ruled_out;
    for (int64_t trial = 0; trial < 200; ++trial) {
      const auto large = foreign(format, 9, 0, 2000, trial);
      counted.add(large->interval(0.95), 2000);
      shared.add(overlap_bounds(host, *large, *foreign(format, 8, 1000, 3000, trial), 0.95).both, 1000);
      const auto small = overlap_bounds(host, *foreign(format, 12, 1900, 2200, trial), *large, 0.95);
      ruled_out.add(small.only_first, 200);
      BOOST_TEST(small.only_first.lower > 0);
    }
    BOOST_TEST(counted.reaches(0.95));
    BOOST_TEST(shared.reaches(0.95));
    BOOST_TEST(ruled_out.reaches(0.95));
  }
}

BOOST_AUTO_TEST_CASE(the_native_verbs_refuse_a_foreign_sketch) {
  for (const int64_t size : {0, 5000}) {
    auto sketch = foreign(Hashing::datasketches, 10, 0, size);
    BOOST_TEST(error_of([&] { add(sketch, Key::integer(1)); }) ==
               "a sketch of datasketches cannot take ballpark's own hashes");
    BOOST_CHECK_THROW(merge(sketch, *Hll::create(host)), Error);
    BOOST_CHECK(to_bytes(host, *sketch) == to_bytes(host, *foreign(Hashing::datasketches, 10, 0, size)));
  }
}

BOOST_AUTO_TEST_CASE(every_form_of_datasketches_gives_its_registers_or_coupons) {
  const DataSketchesSamples samples;
  const std::vector above_base{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 40};
  BOOST_TEST(registers_of(samples.compact_4, Hashing::datasketches) == above_base);
  BOOST_TEST(registers_of(samples.updatable_4, Hashing::datasketches) == above_base);
  BOOST_TEST(registers_of(samples.six_bits, Hashing::datasketches) ==
             (std::vector{1, 2, 3, 63, 1, 2, 3, 63, 1, 2, 3, 63, 1, 2, 3, 63}));
  for (const std::string& bytes : {samples.updatable_list, samples.updatable_set}) {
    BOOST_CHECK(import_sketch(host, bytes, Hashing::datasketches)->ascending_hashes(host) ==
                Vector<uint64_t>{0xa000000f});
  }
}

BOOST_AUTO_TEST_CASE(a_high_precision_is_folded_and_a_low_one_refused) {
  // Sparse at precision 27 and width 5: 3 in register 5, and 3 in register 2^20 + 6.
  const auto folded = registers_of(from_hex("139b7f000000a3020000c3"), Hashing::postgresql_hll);
  BOOST_TEST(folded.size() == 1U << 18U);
  BOOST_TEST(folded[5] == 12);
  BOOST_TEST(folded[6] == 3);

  std::string wide = from_hex("0a0107130010000a") + std::string(32 + (1U << 19U), 0);
  wide[40 + 5] = 3;
  wide[40 + 5 + (1U << 18U)] = 7;
  BOOST_TEST(registers_of(wide, Hashing::datasketches).at(5) == 7);

  BOOST_TEST(refusal_of(from_hex("11837f"), Hashing::postgresql_hll) ==
             "its precision is 3, and the least that ballpark holds is 4");
}

BOOST_AUTO_TEST_CASE(each_fault_in_postgresql_hll_is_named) {
  for (const auto& [digits, fault] : std::initializer_list<std::pair<std::string, std::string>>{
           {"118b", "truncated to 2 bytes"},
           {"218b7f", "its version is 2, not 1; these may be the bytes of another format"},
           {"108b7f", "it is marked as undefined"},
           {"158b7f", "there is no form 5"},
           {"118b60", "its cutoff is out of range"},
           {"118b7f00", "it is marked as empty, but has data"},
           {"128b7f00000000000001", "it ends in the middle of a hash"},
           {"128b7f0000000000000001ffffffffffffffff", "its hashes are out of order"},
           {"138b7f00410021", "its registers are out of order"},
           {"138b7f002100", "it ends in the middle of a register"},
           {"13e87f0139", "a register is out of range"},
           {"14847f0000", "it has 2 bytes of registers, and its header says 10"}}) {
    BOOST_TEST(refusal_of(from_hex(digits), Hashing::postgresql_hll) ==
               "invalid postgresql-hll sketch: " + fault);
  }
}

BOOST_AUTO_TEST_CASE(each_fault_in_datasketches_is_named) {
  const DataSketchesSamples samples;
  const std::string& list = samples.updatable_list;
  for (const auto& [bytes, fault] : std::initializer_list<std::pair<std::string, std::string>>{
           {changed(list, 2, 3),
            "its family is 3, not 7; these may be the bytes of another format or kind of sketch"},
           {changed(list, 1, 2), "its serial version is 2, not 1"},
           {changed(list, 3, 22), "its precision is 22"},
           {changed(list, 5, 1), "it is marked as big-endian"},
           {changed(list, 7, 1), "its mode is unknown, or does not fit the length of its preamble"},
           {changed(list, 4, 27), "its table of coupons is too large"},
           {changed(list, 6, 2), "it has 1 coupons, and its preamble says 2"},
           {changed(list, 11, 0), "a coupon has no rank"},
           {changed(list, 5, 4), "it is marked as empty, but has data"},
           {from_hex("0201070c030802000f0000a00f0000a0"), "it has a coupon twice"},
           {list + "ab", "it has 2 bytes too many"},
           {changed(samples.compact_4, 51, 4), "an exception is needless"},
           {changed(samples.compact_4, 48, 3), "its exceptions do not match its registers"},
           {changed(samples.six_bits, 36, 1), "only registers of four bits have exceptions"},
           {changed(exported_samples(Hashing::datasketches).back(), 40, 64), "a register is out of range"}}) {
    BOOST_TEST(refusal_of(bytes, Hashing::datasketches) == "invalid DataSketches HLL sketch: " + fault);
  }
  for (const std::string& bytes : samples.all()) {
    for (size_t size = 0; size < bytes.size(); ++size) {
      BOOST_TEST(refusal_of(bytes.substr(0, size), Hashing::datasketches).ends_with("it is truncated"));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_header_alone_cannot_claim_much_memory) {
  FaultyHost counting;
  BOOST_CHECK_THROW(import_sketch(counting, from_hex("14ff7f"), Hashing::postgresql_hll), Error);
  BOOST_CHECK_THROW(import_sketch(counting, from_hex("030107151a00000100002000"), Hashing::datasketches),
                    Error);
  BOOST_TEST(counting.peak < 270'000U);
}

BOOST_AUTO_TEST_SUITE_END()
