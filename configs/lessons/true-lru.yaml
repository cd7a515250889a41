# Lesson 4: what true LRU would cost.
#
# The whole program fits and its pages are zero-filled, so no time goes to the disk, and LRU's bookkeeping stands out.
version: 1
memory: {frames: 512}
os: {policy: lru, first_touch: zero}
workload:
  trace: ../traces/cc1.trace.xz
sweep:
  os.policy.implementation: [ideal, timestamp, list, counter]
