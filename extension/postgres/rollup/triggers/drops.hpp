#pragma once

namespace ballpark::postgres {

// For the event trigger on sql_drop. It must run under act_as().
void follow_drops();

}  // namespace ballpark::postgres
