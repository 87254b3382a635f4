#include "text/decoder.hpp"

#include <fmt/core.h>

#include <utility>

#include "input/input_name.hpp"
#include "input/sniff.hpp"
#include "input/utf8.hpp"

namespace ballpark {
namespace {

using Evidence = EncodingChoice::Evidence;

constexpr size_t declaration_reach = size_t{32} << 10U;

// The one common encoding that hides in seven bits.
bool has_japanese_escapes(std::string_view head) {
  return head.find("\x1b$B") != std::string_view::npos && utf8::ascii_prefix_size(head) == head.size();
}

}  // namespace

Decoder::Decoder(Source& bytes, const std::string& encoding) : bytes_(bytes) {
  const std::string_view head = bytes_.peek(declaration_reach);
  const auto signature = unicode_signature(head.substr(0, sniff_size));
  // "utf-16" leaves the byte order to the signature.
  if (signature && (encoding.empty() || signature->encoding.starts_with(encoding))) {
    adopt({std::string(signature->encoding),
           signature->mark_size > 0 || !encoding.empty() ? Evidence::certain : Evidence::guess});
    take(signature->mark_size);
  } else if (!encoding.empty()) {
    adopt({encoding});
    if (signature) {
      warnings_.emplace_back(
          fmt::format("read as {} as asked, but it starts like {}", encoding, signature->encoding));
    }
  } else if (has_japanese_escapes(head)) {
    adopt({"iso-2022-jp", Evidence::guess});
  } else {
    declared_ = declared_encoding(head);
  }
}

void Decoder::adopt(EncodingChoice choice) {
  choice_ = std::move(choice);
  is_decided_ = choice_.evidence != Evidence::scant;
  converter_.reset();
  if (choice_.name != "utf-8" || !is_decided_)
    converter_.emplace(choice_.name == "utf-8" ? western_encoding : choice_.name);
  is_adopted_ = true;
}

std::string_view Decoder::next() {
  if (!is_decided_) return next_undecided();
  return choice_.name == "utf-8" ? next_utf8() : next_converted();
}

std::string_view Decoder::next_undecided() {
  const std::string_view piece = bytes_.peek_piece();
  const size_t ascii_size = utf8::ascii_prefix_size(piece);
  if (ascii_size == piece.size()) return take(ascii_size);
  // The sample starts a little early, as a detector needs the words around the first accent.
  constexpr size_t context_size = 2048;
  if (ascii_size > context_size) return take(ascii_size - context_size);

  std::string_view sample = bytes_.peek(sample_size);
  if (sample.size() == sample_size) sample = utf8::whole_characters(sample);
  EncodingChoice choice = choose_encoding(sample, declared_);
  if (choice_.evidence == Evidence::scant && choice.name != choice_.name) {
    warnings_.emplace_back("it mixes encodings", fmt::format(": {} before byte {}, and {} after",
                                                             choice_.name, offset_ + 1, choice.name));
  }
  adopt(std::move(choice));
  ascii_passes_ = converter_ && converter_->is_single_byte();
  return is_decided_ ? next() : converter_->convert(take(sample.size()), false);
}

std::string_view Decoder::next_utf8() {
  const bool is_tail = bytes_.peek(utf8::max_character_size).size() < utf8::max_character_size;
  const std::string_view piece = is_tail ? bytes_.peek_piece() : utf8::whole_characters(bytes_.peek_piece());
  const std::string_view text = utf8::is_valid(piece) ? piece : repaired(piece);
  take(piece.size());
  return text;
}

std::string_view Decoder::next_converted() {
  while (true) {
    const std::string_view piece = take(bytes_.peek_piece().size());
    if (ascii_passes_ && utf8::ascii_prefix_size(piece) == piece.size()) return piece;
    const std::string_view text = converter_->convert(piece, piece.empty());
    if (!text.empty() || piece.empty()) return text;
  }
}

// Bytes that stray into UTF-8 were most often pasted from a Western file.
std::string_view Decoder::repaired(std::string_view bytes) {
  if (!converter_) converter_.emplace(western_encoding);
  repaired_.clear();
  const auto end_of_run = [&](size_t at, bool valid) {
    while (at < bytes.size()) {
      const auto [code, size] = utf8::decode(bytes, at);
      if ((code >= 0) != valid) break;
      at += size;
    }
    return at;
  };
  for (size_t at = 0; at < bytes.size();) {
    const size_t stray = end_of_run(at, true);
    repaired_ += bytes.substr(at, stray - at);
    at = end_of_run(stray, false);
    repaired_ += converter_->convert(bytes.substr(stray, at - stray), false);
    if (stray_bytes_ == 0) first_stray_offset_ = offset_ + stray;
    stray_bytes_ += at - stray;
  }
  return repaired_;
}

std::string_view Decoder::take(size_t size) {
  const std::string_view taken = bytes_.peek(size);
  bytes_.consume(size);
  offset_ += size;
  return taken;
}

Repertoire Decoder::repertoire() const {
  return is_adopted_ ? repertoire_of(choice_.name) : Repertoire::ascii;
}

Warnings Decoder::warnings() const {
  constexpr std::string_view advice = "; use --encoding if that is wrong";
  Warnings all = warnings_;
  if (choice_.evidence != Evidence::certain) {
    const std::string despite =
        declared_.empty() ? "" : fmt::format(", as the declared {} does not fit", printable_path(declared_));
    all.emplace_back("guessed the encoding " + choice_.name, fmt::format("{}{}", despite, advice));
  }
  if (!choice_.rival.empty()) {
    all.emplace_back(fmt::format("read as {} as it declares, though it looks like {}{}", choice_.name,
                                 choice_.rival, advice));
  }
  if (stray_bytes_ > 0) {
    all.emplace_back(
        fmt::format("bytes that are not valid UTF-8 were read as {}", western_encoding),
        fmt::format(" ({} in all, the first at byte {})", stray_bytes_, first_stray_offset_ + 1));
  }
  if (converter_ && converter_->invalid_sequences() > 0) {
    all.emplace_back(fmt::format("sequences that are not valid {} were read as word breaks", choice_.name),
                     fmt::format(" ({} in all); check the encoding", converter_->invalid_sequences()));
  }
  return all;
}

}  // namespace ballpark
