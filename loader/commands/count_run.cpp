#include "commands/count_run.hpp"

#include <fmt/core.h>

#include <mutex>

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"
#include "input/clue.hpp"
#include "input/dealer.hpp"
#include "input/interrupt.hpp"
#include "records/record_texts.hpp"
#include "records/value_oddities.hpp"
#include "text/normalizer.hpp"
#include "text/tokenizer.hpp"

namespace ballpark {

CountRun::CountRun(const CountOptions& options, size_t threads, Consumer consume)
    : InputRun(options.input),
      options_(options),
      reading_(options.input.reading),
      tokens_(options.input.tokens),
      threads_(threads),
      consume_(std::move(consume)) {
  reading_.skip_long_words = true;
  tokens_.stopwords = stop_list_of(options.input).words;
}

void CountRun::count_all() {
  walk(
      {.trust_named_files = true, .read_documents = !options_.lines && tokens_.word_rule == WordRule::prose});
}

void CountRun::before_first_input() {
  if (!plan().total_bytes) let_interrupt_end_pipes();
}

void CountRun::read(Input& input) {
  if (input.looks_like() == kinds::sketch) {
    read_sketch(input);
  } else if (options_.lines) {
    read_lines(input);
  } else if (options_.column) {
    read_values(input, *options_.column);
  } else if (options_.input.text_column) {
    read_texts(input, *options_.input.text_column);
  } else if (options_.raw_bytes) {
    const TokenTally tally = read_tokens(input, input, nullptr);
    if (tally.skipped_words > 0) warn(input.path(), tally.warnings());
  } else {
    read_book(input);
  }
}

void CountRun::read_sketch(Input& input) {
  std::string bytes;
  for (auto piece = input.next(); !piece.empty() && bytes.size() <= Sketch::max_size; piece = input.next()) {
    bytes += piece;
  }
  try {
    Owned<> sketch = from_bytes(heap_host(), bytes);
    if (saved_) return merge_any(*saved_, *sketch);
    saved_ = std::move(sketch);
  } catch (const Error& error) {
    throw InputError(error.what());
  }
}

void CountRun::read_values(Input& input, const std::string& column) {
  constexpr int64_t records_between_updates = 1024;
  const std::unique_ptr<RecordFile> records = open_records(input, {{column}});
  ValueOddities oddities;
  while (const Record* const record = records->next()) {
    const std::string_view value = record->values.front().value_or("");
    oddities.see(value, record->line);
    consume_(0, {&value, 1});
    if (record->number % records_between_updates == 0) show_progress(input.progress(), input);
  }
  warn(input.path(), records->warnings());
  warn(input.path(), oddities.warnings());
}

void CountRun::read_texts(Input& input, const std::string& column) {
  const std::unique_ptr<RecordFile> records = open_records(input, {{column}});
  RecordTexts texts(*records, reading_.keep_boilerplate);
  const TokenTally tally = read_tokens(input, texts, nullptr);
  warn(input.path(), records->warnings());
  warn(input.path(), texts.warnings());
  warn(input.path(), tally.warnings());
}

void CountRun::read_lines(Input& input) {
  const LineOptions line_options = options_.lines.value_or(LineOptions());
  LineFile file(input, reading_.encoding);
  LineOddities oddities;
  std::mutex mutex;
  const Deal deal{threads_, file.line_end(), file.line_end(),
                  [&] { show_progress(input.progress(), input); }};
  deal_out(file.text(), deal, [&](Source& share, size_t thread) {
    LineReader lines(share, file.line_end(), line_options);
    for (Values values = lines.next(); !values.empty(); values = lines.next()) consume_(thread, values);
    const std::lock_guard lock(mutex);
    oddities.add(lines.oddities());
  });
  warn(input.path(), file.warnings());
  warn(input.path(), oddities.warnings(line_options));
}

// A survey needs the tokens in order, and so one thread.
TokenTally CountRun::read_tokens(const Input& input, Source& text, Survey* survey) {
  TokenTally tally;
  std::mutex mutex;
  const Deal deal{survey != nullptr ? 1 : threads_, '\t', ' ',
                  [&] { show_progress(input.progress(), input); }};
  deal_out(text, deal, [&](Source& share, size_t thread) {
    Normalizer normalizer(share, tokens_);
    Tokenizer tokenizer(options_.raw_bytes ? share : normalizer, tokens_, reading_.skip_long_words);
    int64_t count = 0;
    for (Values tokens = tokenizer.next(); !tokens.empty(); tokens = tokenizer.next()) {
      count += std::ssize(tokens);
      if (survey != nullptr) survey->add(tokens);
      consume_(thread, tokens);
    }
    const std::lock_guard lock(mutex);
    tally.tokens += count;
    tally.skipped_words += tokenizer.skipped_words();
  });
  return tally;
}

void CountRun::read_book(Input& input) {
  if (!input.looks_like().empty()) {
    warn(input.path(), {fmt::format("it looks like {}, and is counted as text only because it was named",
                                    input.looks_like())});
  }
  warn_if_records(input);
  BookReader reader(input);
  const bool is_plain = input.form() == Form::plain;
  if (!is_plain && repeats_a_plain_text(reader)) return;

  reader.start(reading_, tokens_);
  Survey survey = new_survey();
  const TokenTally tally =
      read_tokens(input, reader.text(), is_plain && compares_texts() ? &survey : nullptr);
  warn(input.path(), reader.text_warnings());
  warn(input.path(), tally.warnings());
  if (is_plain && (plan().has_documents || reader.metadata().release.ebook_number != 0)) {
    Edition edition = survey.edition_of(reader, input.path());
    edition.word_count = tally.tokens;
    plain_texts_.add(std::move(edition));
  }
}

bool CountRun::repeats_a_plain_text(BookReader& document) {
  if (plain_texts_.empty()) return false;
  document.start(reading_, tokens_);
  const auto found = plain_texts_.editions_of(new_survey().add_all(document).edition_of(document, ""));
  if (!found.empty()) skip_as_edition(document.input().path(), found.front()->key);
  return !found.empty();
}

// Sketching would slow the count, so it is done only when a document is known to come.
bool CountRun::compares_texts() const { return plan().has_documents && tokens_.unit == Unit::words; }

Survey CountRun::new_survey() const {
  return Survey(compares_texts() ? Survey::Depth::phrases : Survey::Depth::length);
}

}  // namespace ballpark
