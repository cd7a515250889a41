# Add processes, and CPU utilisation rises and then collapses. Load control prevents it.
#
#   mmusim sweep thrashing --plot cpu_utilization
memory: {frames: 100}
os: {policy: clock, quantum: 10ms}
# Each process works on 20 pages, and about every 20 ms of its own time it needs one more from the disk.
processes:
  - {pattern: hot-cold, pages: 20000, hot_fraction: 0.001, hot_probability: 0.99999, write_fraction: 0, references: 3000000}
sweep:
  os.load_control: [false, true]
  processes.0.copies: [1, 2, 3, 4, 6, 8, 10]
