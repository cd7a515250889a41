# Lesson 5: the reference bit and the clock, and when clock turns into FIFO.
version: 1
memory: {frames: 5}
os: {policy: clock}
workload:
  refs: "1 2w 3 4 5 6 2 4w 7 2 4 8 2 6 4 1 2 4 3 2"
