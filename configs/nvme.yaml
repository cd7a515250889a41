# An NVMe flash drive, 71 us a page, to lay over another machine.
#
# Use it as in `extends: [pentium-pro, nvme]`, or `--set extends=nvme`.
# Alone, it is the textbook machine with this disk; the CPU is in-order, with one reference at a time.
# Sourced: a Samsung 960 EVO is rated at 14,000 reads and 50,000 writes a second, one 4 KiB request at a time, at
# 3.2 GB/s (hothardware.com's review). Those are the maker's best cases. The channels are an estimate.
version: 1
disk:
  model: ssd
  bandwidth: 3.2GB/s     # sourced; 1.3 us for 4 KiB
  read_latency: 70.1us   # sourced: 1 / 14,000 s, less that transfer
  write_latency: 18.7us  # sourced: 1 / 50,000 s, less that transfer
  channels: 8
