// The functions that ask a quantile sketch.

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"
#include "ballpark/scalars.hpp"
#include "format/number_text.hpp"

namespace ballpark {

Result sketch_quantile(Host& host, const ScalarCall& call) {
  parameters::q.checked(call.q);
  if (!call.sketch) return {};
  return real_or_null(as<Quantile>(*from_bytes(host, *call.sketch)).quantile(host, call.q));
}

Result sketch_rank(Host& host, const ScalarCall& call) {
  const std::optional<double> number = call.value ? number_in(*call.value) : std::nullopt;
  if (call.value && !number) refuse_as_no_number(*call.value);
  if (!call.sketch) return {};
  const Owned<> sketch = from_bytes(host, *call.sketch);
  const auto& values = as<Quantile>(*sketch);
  return number ? real_or_null(values.rank(*number)) : Result();
}

}  // namespace ballpark
