#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "commands/count.hpp"
#include "commands/input_run.hpp"
#include "editions/edition_index.hpp"

namespace ballpark {

// Hands the tokens, lines, fields or values of every text to one consumer. Only tokens have padding after
// them. The consumer is called by several threads at once, each under its own number.
class CountRun final : public InputRun {
 public:
  using Values = std::span<const std::string_view>;

  using Consumer = std::function<void(size_t thread, Values)>;

  CountRun(const CountOptions& options, size_t threads, Consumer consume);

  void count_all();
  // The union of the saved sketches among the inputs, if there were any.
  std::optional<Owned<>>& saved() { return saved_; }

 private:
  void read(Input& input) override;
  void before_first_input() override;
  void read_sketch(Input& input);
  void read_lines(Input& input);
  void read_values(Input& input, const std::string& column);
  void read_texts(Input& input, const std::string& column);
  void read_book(Input& input);
  TokenTally read_tokens(const Input& input, Source& text, Survey* survey);
  bool repeats_a_plain_text(BookReader& document);
  bool compares_texts() const;
  Survey new_survey() const;

  const CountOptions& options_;
  ReadOptions reading_;
  TokenOptions tokens_;
  size_t threads_;
  Consumer consume_;
  std::optional<Owned<>> saved_;
  EditionIndex plain_texts_;  // by path
};

}  // namespace ballpark
