#include "document/extractor.hpp"

#include <algorithm>

#include "document/visible_text.hpp"
#include "text/decoder.hpp"

namespace ballpark {

Metadata extract_markup(Source& bytes, const std::string& encoding, const Dialect& dialect,
                        ExpansionBudget& budget, Extract& extract) {
  Decoder decoder(bytes, encoding);
  VisibleText visible(dialect, [&](std::string_view text) {
    // Entities can make the text longer than its markup.
    if (dialect.syntax != Syntax::html) budget.spend(text.size());
    extract.text->append(text);
  });
  const Warnings of_markup = parse_markup(decoder, dialect.syntax, visible);
  visible.finish();

  if (decoder.repertoire() != Repertoire::ascii) extract.encoding = decoder.encoding();
  for (const Warnings& found : {decoder.warnings(), of_markup}) {
    for (const Warning& warning : found) {
      if (std::ranges::count(extract.warnings, warning.kind, &Warning::kind) == 0) {
        extract.warnings.push_back(warning);
      }
    }
  }
  return visible.metadata();
}

}  // namespace ballpark
