#pragma once

#include "server/trees.hpp"

namespace ballpark::postgres {

// A constant under which AT TIME ZONE finds the session's zone.
Node* name_of_session_zone();

// The expression with the session's time zone written into it, so that it no longer depends on the session.
// It gives local times where it gave a timestamptz. Other parts are left as they are.
Node* with_named_zone(Node* expr);

// Whether a key may have been stored with another meaning of one of its zones than this session gives it. An
// abbreviation depends on timezone_abbreviations, and from 18 on the session's zone, even if it is "UTC".
bool has_ambiguous_zone(Node* key);

// The name under which AT TIME ZONE finds the zone that date_trunc() finds under this one. They differ for an
// abbreviation whose offset has changed, as date_trunc() takes its whole zone, with summer time.
Datum zone_of_truncation(Datum name);

}  // namespace ballpark::postgres
