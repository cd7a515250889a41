# A hog takes its neighbour's frames under global replacement, and cannot under local.
#
#   mmusim run hog
#   mmusim run hog --set os.allocation=equal
memory: {frames: 64}
# The hog's pages are fresh zeros, so it takes frames as fast as it can touch them.
os: {policy: clock, allocation: global, first_touch: zero}
processes:
  - {name: neighbour, pattern: uniform, pages: 30, references: 200000}
  - {name: hog, pattern: sequential, per_page: 500, write_fraction: 0, references: 20000000}
