# Lesson 11: LFU's stale counts, and how FBR avoids them.
#
# Pages a and b get a burst of references and are never used again. The program then loops over c, d and e.
version: 1
memory: {frames: 4}
os: {policy: lfu}
workload:
  refs: "a*5 b*5 c d e c d e c d e c d e"
