// An aggregate's state as it travels between processes: which aggregate, its arguments, then the sketch.

#include "ballpark/aggregates.hpp"
#include "ballpark/format.hpp"
#include "format/frame.hpp"

namespace ballpark {

Bytes state_to_bytes(Host& host, const Sketch& state) {
  Writer out(host);
  out.fixed(state.aggregate);
  out.fixed(state.arguments);
  write_sketch(out, state);
  return std::move(out.bytes());
}

Owned<> state_from_bytes(Host& host, std::string_view bytes) {
  Reader in(bytes);
  const auto id = in.fixed<uint8_t>();
  const auto arguments = in.fixed<Arguments>();
  if (id >= aggregates.size()) refuse_bytes("it is the state of an unknown aggregate");
  const Aggregate& aggregate = aggregates[id];
  const std::string_view rest = in.raw(in.remaining());

  Owned<> state = aggregate.answer == Answer::sketch ? from_bytes(host, rest) : read_sketch(host, rest);
  const bool is_foreign = hashing_of(*state) != Hashing::native;
  if (aggregate.kind != Kind{} && (state->kind != aggregate.kind || is_foreign != aggregate.is_foreign())) {
    refuse_bytes("it is not a state of ", aggregate.name);
  }
  state->aggregate = id;
  state->arguments = arguments;
  return state;
}

}  // namespace ballpark
