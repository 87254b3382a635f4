#pragma once

#include "scan/batch.hpp"

// The Page Scan node stands in for a Seq Scan below a Page Aggregate. Each time that it is called it leaves a
// batch for the aggregate, and returns a row of NULLs as a token. So the server's own Append can lie between
// the two, with its pruning and its sharing among workers.

namespace ballpark::postgres {

void register_page_scan();

// Batches would change the order of its calls.
bool may_call_volatile_function(PlannerInfo* root, Node* expressions);

// Whether a sequential scan of the relation can go page by page, if it has this target list and these quals.
bool can_scan_pages(PlannerInfo* root, Index rtindex, List* targetlist, List* quals);

// Replaces each Seq Scan that can be, and whose rows reach the top of `plan` unchanged.
Plan* with_page_scans(PlannerInfo* root, Plan* plan);

bool is_page_scan(Plan* plan);

// Makes the Page Scans in such a plan leave their batches in `mailbox`.
void connect_page_scans(PlanState* top, Batch* mailbox);

}  // namespace ballpark::postgres
