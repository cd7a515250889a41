# Compressed swap in RAM, 1.7 us a page, to lay over another machine.
#
# Use it as in `extends: [skylake, zram]`, or `--set extends=zram`.
# Alone, it is the textbook machine with this disk; the CPU is in-order, with one reference at a time.
# Sourced: the read, from one user's benchmark of lz4 (notes.xeome.dev/notes/Zram). The write is an estimate.
# Real zram works on the CPU and takes its space from memory; here it is a device that does neither.
version: 1
disk:
  model: ssd
  read_latency: 1.7us  # sourced
  write_latency: 6us
  transfer: 0ns
  channels: 1
