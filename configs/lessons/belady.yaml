# Lesson 3: Belady's anomaly, and LRU on a loop.
version: 1
memory: {frames: 3}
os: {policy: fifo}
workload:
  refs: "1 2 3 4 1 2 5 1 2 3 4 5"
sweep:
  os.policy: [fifo, lru, opt]
  memory.frames: 1..5
