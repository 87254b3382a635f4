#include "estimates/settings.hpp"

#include "server/headers.hpp"

extern "C" {
#include <utils/guc.h>
#include <utils/plancache.h>
}

namespace ballpark::postgres {
namespace {

Estimates switched_on;

template <bool Estimates::*kind>
void define_estimate_setting(const char* name, const char* description) {
  const auto forget_plans = [](bool value, void* /*extra*/) {
    if (value != switched_on.*kind) ResetPlanCache();
  };
  DefineCustomBoolVariable(name, description, "Only in a SELECT that the client sends.", &(switched_on.*kind),
                           false, PGC_USERSET, GUC_EXPLAIN, nullptr, forget_plans, nullptr);
}

}  // namespace

void define_estimate_settings() {
  define_estimate_setting<&Estimates::distinct>(distinct_setting, "Estimates count(DISTINCT) with a sketch.");
  define_estimate_setting<&Estimates::percentiles>(
      percentiles_setting, "Estimates percentile_cont and percentile_disc with a sketch.");
}

Estimates estimates_switched_on() { return switched_on; }

}  // namespace ballpark::postgres
