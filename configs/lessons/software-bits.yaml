# Lesson 10: hardware against software A/D bits.
#
# The MMU traps whenever R or D must be set, as RISC-V's does under Svade. The cost of a trap is an estimate.
version: 1
mmu: {ad_bits: software}
os:
  policy: clock
  costs: {bit_fault: 2us}
workload:
  trace: ../traces/cc1.trace.xz
sweep:
  mmu.ad_bits: [hardware, software]
