# A 7,200 rpm hard disk, with seeks and rotation, to lay over another machine.
#
# Use it as in `extends: [skylake, hdd]`, or `--set extends=hdd`.
# Alone, it is the textbook machine with this disk; the CPU is in-order, with one reference at a time.
# Sourced: the spin, from the manual of the HGST HUS724040ALS640; 138 MB/s, from a review of another drive at
# motherboards.org. The two seeks are estimates, chosen to be near that manual's mean seek of 8.2 ms. So are the tracks.
version: 1
disk:
  model: hdd
  rpm: 7200           # sourced
  bandwidth: 138MB/s  # sourced
  track_seek: 1ms
  full_seek: 14.5ms
  track_size: 1MiB
  tracks: 4096
  order: fifo
