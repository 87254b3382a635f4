#pragma once

// Has the client's count(DISTINCT) and percentiles estimated, if it has asked for that.

namespace ballpark::postgres {

// Defines the two settings too.
void install_estimates();

}  // namespace ballpark::postgres
