# Lesson 8: two hands in a large memory.
#
# Memory holds nearly all the pages. Faults are rare, so a single hand comes round seldom and finds most bits set.
version: 1
memory: {frames: 4096}
os: {policy: two-handed-clock}
workload:
  pattern: zipf
  pages: 4200
  exponent: 0.7
  references: 500000
