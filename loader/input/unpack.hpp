#pragma once

#include <cstdint>

#include "input/file.hpp"
#include "input/walk.hpp"

namespace ballpark {

// Each archive and each compression is a layer, so a .tar.gz is two.
inline constexpr int max_packing_layers = 8;

// All the layers of a file together may yield this much, plus the ratio times the file's size.
inline constexpr uint64_t free_expansion_bytes = uint64_t{256} << 20U;
inline constexpr uint64_t max_expansion_ratio = 200;

// Visits the texts in one open file, which may be compressed or an archive. A `trusted` file that is neither
// is text whatever it holds. Throws InputError if the file cannot be read to its end.
void visit_file(File& file, const InputName& name, bool trusted, uint64_t bytes_before,
                InputVisitor& visitor);

}  // namespace ballpark
