# Compressed swap in RAM, 1.7 us for 4 KiB, to lay over another machine.
#
# Use it as in `extends: [skylake, zram]`, or `--set extends=zram`.
# Alone, it is the textbook machine with this disk; the CPU is in-order, with one reference at a time.
# Sourced: the 1.7 us of a 4 KiB read, from one user's benchmark of lz4 (notes.xeome.dev/notes/Zram). How much of it
# grows with the page is an estimate, and so is the write.
# Real zram works on the CPU and takes its space from memory; here it is a device that does neither.
version: 1
disk:
  model: ssd
  bandwidth: 4.096GB/s  # 1 us for 4 KiB
  read_latency: 0.7us   # the sourced 1.7 us, less that transfer
  write_latency: 5us
  channels: 1
