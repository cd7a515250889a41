#pragma once

#include <systemc>

// SystemC 2.3 needs SC_HAS_PROCESS in a constructor that makes processes, and SystemC 3 deprecates it.
#if SC_VERSION_MAJOR < 3
#define MMUSIM_HAS_PROCESS(module) SC_HAS_PROCESS(module)
#else
#define MMUSIM_HAS_PROCESS(module) static_assert(true)
#endif
