# Lesson 6: the dirty bit and the enhanced clock.
#
# Pages 1 and 2 are written, and the others are only read.
version: 1
memory: {frames: 4}
os: {policy: enhanced-clock}
workload:
  refs: "1w 2w 3 4 5 6 1w 2w 7 8 1w 2w"
