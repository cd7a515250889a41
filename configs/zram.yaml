# Compressed swap in RAM, with lz4: 1.7 us to read a page. Lay it over a machine with `extends: [skylake, zram]`.
#
# Alone, it is the textbook machine with this disk; the CPU is in-order, with one reference at a time.
# Sourced: the read, from one user's benchmark (notes.xeome.dev/notes/Zram). The write is an estimate. Real zram works on
# the CPU and takes its space from memory; here it is a device that does neither.
version: 1
disk:
  model: ssd
  read_latency: 1.7us  # sourced
  write_latency: 6us
  transfer: 0ns
  channels: 1
