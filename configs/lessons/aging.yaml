# Lesson 7: aging, and how its tick and its history set its fidelity to LRU.
version: 1
os: {policy: aging, tick: 1000 refs}
workload:
  trace: ../traces/cc1.trace.xz
sweep:
  os.tick: [10 refs, 100 refs, 1000 refs, 10000 refs]
  os.policy.bits: [1, 8, 32]
