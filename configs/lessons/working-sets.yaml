# Lesson 12: working sets, page-fault frequency and thrashing.
#
# Each process works on 16 pages at a time, and moves to 16 others at the end of each phase.
version: 1
memory: {frames: 64}
os: {policy: clock, quantum: 1ms}
disk: {latency: 100us}
workload:
  pattern: phases
  pages: 256
  working_set: 16
  phase_length: 10000
  references: 50000
