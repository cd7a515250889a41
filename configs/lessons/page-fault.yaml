# Lesson 1: one page fault, step by step.
#
# Memory starts full. Page 1 is written, the other two are read, and then page 4 needs a frame.
version: 1
memory: {frames: 3}
os: {policy: fifo}
workload:
  preload: [1, 2, 3]
  refs: "1w 2 3 4 4 1"
