# Lesson 2: one fault in a thousand references makes memory forty times slower.
#
# A scan that makes 1,000 references to each page, so that exactly one in a thousand faults.
version: 1
workload:
  pattern: sequential
  per_page: 1000
  write_fraction: 0
  references: 100000
