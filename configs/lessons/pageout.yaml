# A pageout daemon writes dirty victims while the process runs, so a fault waits for one disk access instead of two.
#
#   mmusim run pageout
#   mmusim run pageout --set os.pageout=false
memory: {frames: 16}
os:
  policy: clock
  pageout: {low: 1, high: 1}
# It writes to each page for 20 ms before it moves on, which leaves the disk time to write the victim.
workload: {pattern: sequential, pages: 116, per_page: 100000, write_fraction: 1, references: 11600000, warmup: 1600000}
