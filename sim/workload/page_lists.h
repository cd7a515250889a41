#pragma once

#include "sim/workload/page_names.h"
#include "sim/workload/workload.h"

// `preload`, `locked`, `read_only` and `unmapped`. Both functions throw hw::InputError.
namespace mmusim::sim {

// Before the references' names are added: reserves the lists' numbers, and adds the names that are preloaded.
void name_listed_pages(const WorkloadSpec& spec, PageNames& names);

// After them.
PageLists read_page_lists(const WorkloadSpec& spec, const WorkloadContext& context, const PageNames& names);

}  // namespace mmusim::sim
