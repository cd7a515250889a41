# Lesson 9: the TLB hides references from the reference bit.
#
# Every other reference is to the page called hot. The kernel clears R without invalidating the TLB entry, as Linux
# does on x86.
version: 1
memory: {frames: 4}
os: {policy: clock, flush_on_clear: false}
workload:
  refs: "a hot b hot c hot d hot e hot f hot"
