#pragma once

// Only for the simulator's speed. They change nothing that the code does, and stand on declarations, out of the way.

// Every fault runs through this function, so all that it calls is compiled into it.
#define MMUSIM_HOT [[gnu::flatten]]
// This function stays out of those. An ordinary fault does not call it, but some runs call it often.
#define MMUSIM_APART [[gnu::noinline]]
// The same for one that runs seldom, or does little.
#define MMUSIM_RARE [[gnu::noinline, gnu::cold]]
